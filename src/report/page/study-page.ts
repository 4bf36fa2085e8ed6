import { join } from 'node:path';
import { writeWhole } from '../../results/store/replace.js';
import type { StudySummary } from '../../results/store/study-format.js';
import { csvLine } from '../../text/csv.js';
import { count, counted } from '../../text/numbers.js';
import type { Figure } from '../figures/figure.js';
import { escapeHtml, htmlDocument } from './html.js';
import { resultsPanel } from './study-table.js';

/** What a study's page shows. */
export interface StudyReport {
  title: string;
  summary: StudySummary;
  figures: Figure[];
  /** The resolved scenario that the sweep starts from, as YAML, and the command that repeats the study. */
  scenario: string;
  command: string;
}

const WIDE = 800;
const NARROW = 360;

export function figureCsv({ x, y, series, levels }: Figure): string {
  const rows = series.flatMap(({ label, points }) =>
    points.map((p) => [label, x.categories?.[p.x] ?? p.x, p.y, p.low, p.high, p.runs, p.lostRuns]),
  );
  const lines = levels.map((level) => [level.label, null, level.y, null, null, null, null]);
  return [['series', x.label, y.label, 'low', 'high', 'runs', 'lostRuns'], ...rows, ...lines].map(csvLine).join('');
}

/** The file is inside the link, so that saving works wherever the page has been sent. */
function saveLink(name: string, type: string, content: string, text: string): string {
  const url = `data:${type};base64,${Buffer.from(content).toString('base64')}`;
  return `<a download="${escapeHtml(name)}" href="${url}">${text}</a>`;
}

function studyBody({ title, summary, scenario, command }: StudyReport, figures: readonly string[]): string {
  const { results, shard, seed } = summary;
  const sum = (key: 'runs' | 'lostRuns'): number => results.reduce((total, result) => total + result[key], 0);
  const scored = results.some(({ armse }) => armse !== null);
  const facts = [counted(sum('runs'), 'run'), ...(scored ? [`${count(sum('lostRuns'))} lost`] : []), `seed ${seed}`];
  return `<header>
<p class="brand">lcdpf</p>
<h1>${escapeHtml(title)}</h1>
<p class="muted">${facts.join(' · ')}</p>
${shard ? `<p class="banner">This is shard ${escapeHtml(shard)} only. Join the shards with lcdpf merge.</p>` : ''}
${scored ? '' : '<p class="banner">No run had a truth to compare with, so there are no errors to draw.</p>'}
</header>
<main>
${resultsPanel(summary)}
${figures.join('\n')}
<section class="panel">
<h2>Repeat this study</h2>
<pre>${escapeHtml(command)}</pre>
<details><summary>All settings of the first filter and swept values</summary><pre>${escapeHtml(scenario)}</pre></details>
</section>
</main>`;
}

/** Writes each figure as SVG, for pgfplots and as CSV, and the page that shows them all. The page needs no script. */
export async function writeStudyPage(folder: string, report: StudyReport): Promise<void> {
  // Plot is slow to load, and commands that draw no figure import this file too.
  const { figureSvg } = await import('../figures/svg.js');
  const { figureTex } = await import('../figures/pgfplots.js');
  const filters = [...new Set(report.summary.results.map(({ filter }) => filter))];
  const panels = report.figures.map((figure) => {
    const [svg, csv] = [figureSvg(figure, filters, WIDE, true), figureCsv(figure)];
    writeWhole(join(folder, `${figure.name}.svg`), svg);
    writeWhole(join(folder, `${figure.name}.tex`), figureTex(figure, filters));
    writeWhole(join(folder, `${figure.name}.csv`), csv);
    return `<section class="panel figure">
<h2>${escapeHtml(figure.title)}</h2>
<div class="wide">${figureSvg(figure, filters, WIDE)}</div>
<div class="narrow">${figureSvg(figure, filters, NARROW)}</div>
<p class="controls">${saveLink(`${figure.name}.svg`, 'image/svg+xml', svg, 'Save as SVG')}
${saveLink(`${figure.name}.csv`, 'text/csv', csv, 'Save the data as CSV')}</p>
</section>`;
  });
  writeWhole(join(folder, 'report.html'), htmlDocument(report.title, studyBody(report, panels)));
}
