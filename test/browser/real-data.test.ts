import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { toDegrees } from '../../src/core/math/globe.js';
import { randomStream } from '../../src/core/math/random.js';
import { ROOT } from '../support/cli.js';
import { lcdpf, runInto, save, scratch } from '../support/runs.js';
import { launch, openFile } from './browser.js';

const browser = await launch();
afterAll(() => browser.close());

const START = Date.parse('2024-03-01T10:00:00Z') / 1000;
const ROOM = [
  [0, 0],
  [5, -1],
  [10, 0],
  [10, 8],
  [5, 9],
  [0, 8],
];
const walk = (t, tag = 0) => [5 + 3 * Math.cos(t / 20 + tag), 4 + (1 + tag / 5) * Math.sin(t / 20 + tag)];

/** Opens the page of a made-up recording, with a step a second. `rangeOf` may spoil a reading, or give null for none. */
async function open(name, { anchors = ROOM, tags = 1, rangeOf = (range) => range, globe, more = {} }) {
  const random = randomStream(name);
  const rows = Array.from({ length: 120 * tags }, (_, n) => [Math.floor(n / tags), n % tags]).flatMap(([t, tag]) =>
    anchors.flatMap(([u, v], k) => {
      const [x, y] = walk(t, tag);
      const range = rangeOf(Math.hypot(x - u, y - v) + random.normal() / 20, t, k, tag);
      return range === null ? [] : `${START + t},anchor-in-hall-${k},${range},tag${tag}\n`;
    }),
  );
  const places = anchors.map((place, k) => `anchor-in-hall-${k},${globe ? toDegrees(globe, place) : place}\n`);
  const scenario = {
    network: { sensors: save(`${name}-sensors.csv`, `sensor,${globe ? 'lat,lon' : 'x,y'}\n${places.join('')}`) },
    measurement: { model: 'range' },
    recording: {
      readings: save(`${name}.csv`, `time,sensor,value,tag\n${rows.join('')}`),
      step: 1,
      columns: tags > 1 ? { target: 'tag' } : undefined,
    },
    filter: { name: 'lean' },
    ...more,
  };
  const folder = await runInto(name, save(`${name}.json`, JSON.stringify(scenario)));
  return openFile(browser, join(folder, 'report.html'));
}

async function goTo(page, time) {
  await page.fill('#go-to', time);
  await page.press('#go-to', 'Enter');
}

test('a silence is marked everywhere, at a time that is typed, with the zone that the target was seen in', async () => {
  const zones = {
    west: [
      [0, 0],
      [5, 0],
      [5, 8],
      [0, 8],
    ],
    east: [
      [5, 0],
      [10, 0],
      [10, 8],
      [5, 8],
    ],
  };
  const { page, troubles } = await open('silence', {
    rangeOf: (range, t) => (t > 50 && t < 100 ? null : range),
    more: { zones },
  });
  expect(await page.innerText('#now')).toMatch(
    /trusted\. At \(7\.\d+, 3\.\d+\) m, in east, 95% sure within 0\.\d+ m\. Smoothed/,
  );
  await goTo(page, '10:01:17');
  expect(await page.innerText('#clock')).toMatch(/^2024-03-01 10:01:1[67]\.5 UTC$/);
  expect(await page.innerText('#now')).toMatch(/no readings for 2[678] s\. Last seen at \(2\.\d+, 4\.\d+\) m, in west/);
  expect(await page.textContent('#map .place.unsure')).toMatch(/no readings/);
  expect(await page.innerText('#sensor-state')).toMatch(/^This step is not trusted, and .* only guesses/);
  const [strip, mark] = await Promise.all(
    ['#trust-strip', '#trust-strip rect'].map((part) => page.locator(part).first().boundingBox()),
  );
  const tenthsTo = (x) => Math.floor((10 * (x - strip.x)) / strip.width);
  expect([tenthsTo(mark.x), tenthsTo(mark.x + mark.width)]).toEqual([4, 8]);
  expect(await page.locator('#sureness .in-doubt rect').count()).toBe(1);
  expect(await page.locator('#verdict.sound').count()).toBe(0);
  expect(await page.innerText('#zones')).toMatch(/west\s+2\d s.*east\s+[45]\d s/s);
  await goTo(page, '12:00');
  expect(await page.$eval('#go-to', (box) => box.validationMessage)).toMatch(/^Give a time from 2024-03-01 10:00:0/);
  expect(troubles).toEqual([]);
});

test('a sensor is marked on the map while it is suspect, by a label that tells it apart, and degrees are given', async () => {
  const rangeOf = (range, t, k) => range + (k === 2 && t > 60 ? 4 : 0);
  const { page, troubles } = await open('suspect', {
    rangeOf,
    globe: { lat: 48.1, lon: 11.5, height: 0, dimensions: 2 },
  });
  await page.fill('#step', '75');
  expect(await page.locator('.sensor-mark.suspect text').allTextContents()).toEqual(['…in-hall-2']);
  expect(await page.innerText('#now')).toMatch(
    /latitude 48\.1000\d\d, longitude 11\.5000\d\d.*Suspect: anchor-in-hall-2\./,
  );
  await page.fill('#step', '50');
  expect(await page.locator('.sensor-mark.suspect').count()).toBe(0);
  expect(await page.getAttribute('#map .tree', 'd')).toMatch(/^(M[\d.,]+L[\d.,]+){5}$/);
  expect(troubles).toEqual([]);
});

test('a mirror image is drawn while it lives', async () => {
  const anchors = [
    [0, 0],
    [5, 0],
    [10, 0],
    [5, 9],
  ];
  const { page } = await open('mirror', { anchors, rangeOf: (range, t, k) => (k === 3 && t < 60 ? null : range) });
  expect(await page.locator('#map .rival').count()).toBe(0);
  await page.fill('#step', '40');
  expect(await page.locator('#map .rival').count()).toBe(1);
  expect(await page.innerText('#now')).toContain('not trusted: another place fits as well');
});

test('each of ten tags has its name and colour, and can be followed', async () => {
  const { page, troubles } = await open('ten', {
    tags: 10,
    rangeOf: (range, t, _, tag) => (tag === 9 && t > 20 ? null : range),
  });
  await page.fill('#step', '15');
  expect(await page.locator('#map .place:not(.rival) text').count()).toBe(10);
  expect(new Set(await page.$$eval('#map .track', (all) => all.map((each) => each.getAttribute('style')))).size).toBe(
    10,
  );
  await page.locator('#map .place', { hasText: 'tag3' }).locator('text').click();
  expect(page.url()).toMatch(/#step=15&target=tag3$/);
  expect(await page.innerText('#now')).toMatch(/^tag3: trusted/);
  expect(await page.locator('#readings tbody tr').count()).toBe(6);
  expect(await page.innerText('#log')).toMatch(/reading=\{.*tag3: \d/);
  expect(await page.innerText('#residuals-note')).toContain('tag3');
  await page.press('#step', 'End');
  await page.selectOption('#target', 'tag9');
  expect(await page.innerText('#now')).toMatch(/^tag9: away, and not trusted\. Last seen at/);
  await page.reload();
  expect(await page.inputValue('#target')).toBe('tag9');
  expect(troubles).toEqual([]);
});

const STORED = readdirSync(join(ROOT, 'test/stored'), { recursive: true }).filter((file) =>
  /\/(run|study)\.json$/.test(file),
);

test.each(STORED)('the page beside %s is rebuilt, and opens', async (file) => {
  const folder = join(scratch, file.replaceAll('/', '-'));
  cpSync(join(ROOT, 'test/stored', file, '..'), folder, { recursive: true });
  await lcdpf('report', folder);
  const { page, troubles } = await openFile(browser, join(folder, 'report.html'));
  expect(await page.innerText('main')).toMatch(/Reals/);
  expect(await page.innerText('body')).not.toMatch(/NaN|undefined|Infinity|null/);
  expect([await page.isVisible('#link-panel'), troubles]).toEqual([existsSync(join(folder, 'links.csv')), []]);
  await page.close();
});
