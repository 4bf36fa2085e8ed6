import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import type { StudySummary } from '../../src/results/store/study-format.js';
import { byMerit } from '../../src/results/store/study-ranking.js';
import { lcdpf, scratch } from '../support/runs.js';
import { launch, openFile } from './browser.js';

const browser = await launch();
afterAll(() => browser.close());

const folder = join(scratch, 'study');
const FIGURES = ['rmse-by-step', 'armse-by-filter-particles', 'error-by-traffic', 'error-by-air-time'];
let summary: StudySummary;
beforeAll(async () => {
  const flags = ['--filter', 'lean,cpf', '--sweep', 'filter.particles=100,200', '--runs', '2', '--steps', '10'];
  const jump = ['--set', 'target.jumps=[{step: 5, distance: 15}]'];
  summary = JSON.parse(await lcdpf('study', ...flags, ...jump, '--workers', '1', '--out', folder, '--json'));
});

test("the page has summary.json's errors, each beside its lost runs", async () => {
  const { page, troubles } = await openFile(browser, join(folder, 'report.html'));
  const head = await page.locator('thead th').allInnerTexts();
  expect(await page.innerText('main > :first-child')).toMatch(/^Results, best first/);
  expect(await page.$eval('.scroll', (box) => box.scrollWidth - box.clientWidth)).toBe(0);
  for (const [i, { lostRuns, armse }] of summary.results.toSorted(byMerit).entries()) {
    const [lost, all] = await Promise.all(
      ['Lost runs', 'ARMSE, all runs'].map((name) =>
        page.locator('tbody tr').nth(i).locator('> *').nth(head.indexOf(name)).innerText(),
      ),
    );
    expect(lost).toBe(`${lostRuns} of 2`);
    expect(Number.parseFloat(all)).toBeCloseTo(Number(armse), 3);
  }
  const figures = await page.locator('.figure svg:visible').allTextContents();
  expect(figures).toHaveLength(FIGURES.length);
  for (const figure of figures) expect(figure).toMatch(/cpf[^:]*: (\d) of \1 runs lost/);
  await page.setViewportSize({ width: 360, height: 740 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(troubles).toEqual([]);
});

test('each figure saves as the SVG and CSV files of the folder', async () => {
  const { page } = await openFile(browser, join(folder, 'report.html'));
  const saved = [];
  for (const link of await page.getByRole('link', { name: /^Save/ }).all()) {
    const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
    const name = download.suggestedFilename();
    expect(readFileSync(await download.path(), 'utf8')).toBe(readFileSync(join(folder, name), 'utf8'));
    saved.push(name);
  }
  expect(saved).toEqual(FIGURES.flatMap((name) => [`${name}.svg`, `${name}.csv`]));
});

test.each(FIGURES)('%s.svg opens alone, with all its text inside its edges', async (name) => {
  const { page, troubles } = await openFile(browser, join(folder, `${name}.svg`));
  expect(await page.locator('parsererror').count()).toBe(0);
  const texts = await page.evaluate(() => {
    const edge = document.documentElement.getBoundingClientRect();
    return [...document.querySelectorAll('text')].map((text) => {
      const { left, right, top, bottom } = text.getBoundingClientRect();
      const inside = left >= edge.left && right <= edge.right && top >= edge.top && bottom <= edge.bottom;
      return { text: text.textContent, inside };
    });
  });
  expect(texts.map(({ text }) => text).join()).toContain('MSE (m)');
  expect(texts.filter(({ inside }) => !inside)).toEqual([]);
  expect(troubles).toEqual([]);
});
