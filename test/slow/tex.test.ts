import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, launch, read, scratch } from '../support/cli.js';

const hasTex = spawnSync('kpsewhich', ['pgfplots.sty', 'booktabs.sty']).status === 0;

test.runIf(hasTex).each([
  [['--sweep', 'consensus.rounds=2,5,15', '--sweep', 'filter.degree=2,4'], 'lc-dpf, degree 4: '],
  [['--filter', 'lc-dpf,./a_b&c%.mjs', '--sweep', 'wire.precision=float64,int16'], 'a\\_b\\&c\\%.mjs'],
])('a study’s tables and figures compile: %s', async (flags, legend) => {
  const lost = 'export const createFilter = ({ prior }) => function* () { return { ...prior, mean: [99, 99] }; };';
  const cwd = scratch({ 'a_b&c%.mjs': lost });
  await json(['study', '--runs', '3', '--steps', '10', '--out', 'study', ...flags], cwd);
  const names = readdirSync(join(cwd, 'study'));
  const texs = names.filter((name) => name.endsWith('.tex'));
  const figures = names.filter((name) => name.endsWith('.svg')).map((name) => name.replace('.svg', '.tex'));
  expect(texs.sort()).toEqual([...figures, 'results.tex'].sort());
  expect(read(cwd, 'study/error-by-traffic.tex')).toContain(legend);
  const body = texs.map((name) => `\\noindent\\input{study/${name}}\\newpage`).join('\n');
  writeFileSync(
    join(cwd, 'paper.tex'),
    `\\documentclass{article}\\usepackage{booktabs,pgfplots}\\begin{document}\n${body}\n\\end{document}`,
  );
  const { status, stdout } = await launch('pdflatex', ['-halt-on-error', 'paper.tex'], cwd).ended;
  expect(status, stdout.slice(-1500)).toBe(0);
  expect(stdout).toContain(`(${texs.length} pages`);
});
