import { join } from 'node:path';
import { RUN_FILES, type RunManifest } from '../../../results/store/run-format.js';
import { cellsOf } from '../../../results/store/step-reader.js';
import { finishedLines } from '../../../results/store/stored.js';
import { asText } from '../../../text/csv.js';
import type { LinkTotal } from '../page-format.js';

/** `links.csv`, with both directions of a link added up. A folder of an earlier release has none. */
export function linkTotals(folder: string, { sensors }: RunManifest): LinkTotal[] {
  const indices = new Map(sensors.map(({ id }, k) => [asText(id), k]));
  const totals = new Map<string, LinkTotal>();
  for (const line of [...finishedLines(join(folder, RUN_FILES.links))].slice(1)) {
    const [from, to, ...cells] = cellsOf(line);
    const [a, b] = [indices.get(from), indices.get(to)];
    if (a === undefined || b === undefined) continue;
    const ends: LinkTotal['ends'] = [Math.min(a, b), Math.max(a, b)];
    const total = totals.get(String(ends)) ?? { ends, reals: 0, messages: 0, bytes: 0, lost: 0 };
    for (const [i, key] of (['reals', 'messages', 'bytes', 'lost'] as const).entries()) total[key] += Number(cells[i]);
    totals.set(String(ends), total);
  }
  return [...totals.values()];
}
