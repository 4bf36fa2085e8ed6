import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { afterAll, expect, test } from 'vitest';
import { spanText } from '../../src/text/clock.js';
import { json, read, scratch, start } from '../support/cli.js';
import { corridor } from '../support/corridor.js';
import { ring } from '../support/rooms.js';
import { launch, openFile, visit } from './browser.js';

const browser = await launch();
afterAll(() => browser.close());
const PATIENCE = { timeout: 60_000, interval: 50 };

const ANCHORS = ring(5);
const files = {
  'sensors.csv': `sensor,x,y\n${ANCHORS.map((place, k) => `a${k},${place}\n`).join('')}`,
  'scenario.yaml': JSON.stringify({
    network: { sensors: 'sensors.csv' },
    measurement: { model: 'range' },
    recording: { readings: 'readings.csv', columns: { target: 'tag' } },
    zones: {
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
    },
  }),
};
const HEADER = 'time,sensor,value,tag\n';
/** The readings of a tag that goes round near this x. */
const rowsOf = (tag: string, x: number, from: number, until: number) =>
  Array.from({ length: until - from }, (_, n) => from + n)
    .flatMap((time) =>
      ANCHORS.map(
        ([u, v], k) =>
          `${time},a${k},${(Math.hypot(x + Math.cos(time / 9) - u, 4 + Math.sin(time / 9) - v) + 0.03 * Math.sin(time * time + k)).toFixed(3)},${tag}\n`,
      ),
    )
    .join('');

async function watching(args, cwd, opening: string) {
  const tracker = start(['track', ...args, '--live'], cwd, 'pipe');
  tracker.child.stdin.write(opening);
  const [, url] = await tracker.until(() => /Live page: (\S+)\n/.exec(tracker.output.stderr), 'the address');
  return { ...tracker, ...(await visit(browser, url)) };
}

test('a lone beacon that leaves and returns has the banner, the trusted share and the zones’ times of track.csv', async () => {
  const cwd = scratch({
    ...files,
    'readings.csv': HEADER + rowsOf('beacon', 2, 0, 50) + rowsOf('beacon', 8, 150, 190),
  });
  const { folder, steps, trustedShare } = await json(['run', 'scenario.yaml', '--in-process'], cwd);
  const rows = parse(read(folder, 'track.csv'), { columns: true });
  const trusted = rows.filter((row) => row.trusted === 'true');
  expect([steps, steps - rows.length]).toEqual([190, 70]);
  expect(trustedShare).toBe(trusted.length / steps);

  const { page, troubles } = await openFile(browser, join(folder, 'report.html'));
  const banners = await page.evaluate((count) => {
    const [slider, banner] = ['step', 'now'].map((id) => document.getElementById(id));
    return Array.from({ length: count }, (_, n) => {
      slider.value = n + 1;
      slider.dispatchEvent(new Event('input'));
      return [banner.classList.contains('sound'), banner.textContent.includes('away, and not trusted')];
    });
  }, steps);
  const rowAt = (step) => rows.find((row) => Number(row.step) === step);
  expect(banners).toEqual(banners.map((_, n) => [rowAt(n + 1)?.trusted === 'true', !rowAt(n + 1)]));
  for (const zone of ['west', 'east'])
    expect(await page.locator('#zones tr', { hasText: zone }).innerText()).toContain(
      spanText(trusted.filter((row) => row.zone === zone).length),
    );
  expect(await page.innerText('#trust')).toContain(
    `${(100 * (1 - trustedShare)).toFixed(1)}% of its steps are not trusted`,
  );
  expect(troubles).toEqual([]);
});

test('a followed tag stays away however long it has gone, and a frozen tracker leaves nothing trusted', async () => {
  const both = Array.from({ length: 60 }, (_, n) => rowsOf('anna', 2, n, n + 1) + rowsOf('tv', 8, n, n + 1)).join('');
  const { child, page, troubles } = await watching(['scenario.yaml'], scratch(files), HEADER + both);
  await expect.poll(() => page.innerText('#now'), PATIENCE).toMatch(/^anna: /);
  child.stdin.write(rowsOf('tv', 8, 60, 800));
  await expect.poll(() => page.innerText('#step-text'), PATIENCE).toMatch(/^Step (79|8\d)\d/);
  const west = () => page.locator('#zones tr', { hasText: 'west' }).innerText();
  for (const _ of ['as it was', 'loaded again']) {
    await expect
      .poll(() => page.innerText('#now'), PATIENCE)
      .toMatch(/^anna: away, and not trusted. Last seen at .*in west/);
    expect(await west()).toMatch(/100.0%/);
    await page.reload();
  }
  await expect.poll(() => page.innerText('#targets'), PATIENCE).toContain('away');
  child.kill('SIGSTOP');
  await expect.poll(() => page.innerText('#targets'), PATIENCE).toMatch(/anna\s+stale.*tv\s+stale/s);
  expect(troubles).toEqual([]);
});

test('a live page shows the anchors that join', async () => {
  const { files, lines } = corridor();
  const { child, page } = await watching(['tag.yaml'], scratch(files), lines.slice(0, 20).join(''));
  const sensors = () =>
    page
      .locator('#sensor option', { hasText: 'A00' })
      .count()
      .catch(() => 0);
  await expect.poll(sensors, PATIENCE).toBe(4);
  child.stdin.write(lines.slice(20).join(''));
  await expect.poll(sensors, PATIENCE).toBe(8);
  expect(await page.innerText('#status')).toMatch(/^Live/);
});
