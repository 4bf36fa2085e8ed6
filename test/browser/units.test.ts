// What a number on the page is of: its unit, its time, and how sure it is.
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { json, ROOT, scratch, sets } from '../support/cli.js';
import { ring, saved, scene, stroll } from '../support/rooms.js';
import { launch, openFile } from './browser.js';

const browser = await launch();
afterAll(() => browser.close());

async function pageOf(...args) {
  const { folder } = await json(['run', '--in-process', ...args]);
  return (await openFile(browser, join(folder, 'report.html'))).page;
}

test('a height has its name, its interval and a chart', async () => {
  const page = await pageOf(join(ROOT, 'examples/three-dimensions.yaml'), '--steps', '10', '--filter', 'lean');
  expect(await page.innerText('#where')).toMatch(/at a height of -?[\d.]+ ± [\d.]+ m/);
  expect(await page.locator('#height [aria-label=area] path').count()).toBe(1);
  const places = await page.$$eval('.sensor-mark', (marks) => marks.map((mark) => mark.getAttribute('transform')));
  expect(new Set(places).size).toBe(places.length);
});

test('residuals and learned keys of arrival times are in seconds', async () => {
  const page = await pageOf(join(ROOT, 'examples/toa/scenario.yaml'));
  expect(await page.textContent('#residuals')).toMatch(/± [\d.]+ [mµn]s/);
  expect(await page.innerText('#learned')).toMatch(/\d [mµn]s/);
});

test('a finding has its time by the recording’s clock', async () => {
  const reading = ({ k, n, value }) => value + (k === 2 && n > 50 ? 2 : 0);
  const page = await pageOf(saved(scene({ places: ring(7), path: stroll(), steps: 150, reading }), scratch()));
  expect(await page.innerText('#findings')).toMatch(/first at step 6\d \(6\.\d5 s\)/);
});

test('lost messages show as a drift of the mean', async () => {
  const page = await pageOf(...sets({ steps: 1, 'faults.loss': 0.3 }));
  await page.selectOption('#sum', '1');
  await page.fill('#round', '15');
  expect(await page.innerText('#round-note')).toContain('Their mean has drifted by');
  expect(await page.innerText('#rounds-note')).toContain('Dotted');
});

test('a tag is chosen as soon as its name is pressed, since a live page may draw it anew', async () => {
  const page = await pageOf(join(ROOT, 'examples/tags/scenario.yaml'));
  const name = page.locator('#targets .choice').last();
  const tag = await name.innerText();
  await name.hover();
  await page.mouse.down();
  expect(await page.inputValue('#target')).toBe(tag);
});
