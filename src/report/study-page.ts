import { join } from 'node:path';
import { toJson, writeWhole } from './stored.js';
import type { StudyReport } from './study-format.js';

export async function writeStudyPage(folder: string, report: StudyReport): Promise<void> {
  writeWhole(join(folder, 'figures.json'), toJson(report.figures));
}
