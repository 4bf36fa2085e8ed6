import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { HOSTILE_IDS, hostileFlags, lcdpf, runInto, SMALL, save, summaryOf } from '../support/runs.js';
import { launch, openFile, type Visit } from './browser.js';

const browser = await launch();
const visits: Visit[] = [];
afterAll(() => browser.close());
afterEach(async () => {
  for (const { page, troubles } of visits.splice(0)) {
    expect(await page.innerText('body')).not.toMatch(/NaN|undefined|Infinity/);
    await page.close();
    expect(troubles).toEqual([]);
  }
});

async function open(folder: string, options?: BrowserContextOptions): Promise<Page> {
  const opened = await openFile(browser, join(folder, 'report.html'), options);
  visits.push(opened);
  return opened.page;
}

async function numberIn(page: Page, selector: string): Promise<number> {
  return Number.parseFloat((await page.innerText(selector)).replaceAll(',', ''));
}

function clickSensor(page: Page, id: string): Promise<void> {
  return page.getByRole('button', { name: `Sensor ${id}`, exact: true }).click();
}

async function piecesOf(page: Page, selector: string): Promise<number> {
  return ((await page.getAttribute(selector, 'd')) ?? '').split('M').length - 1;
}

describe("the paper's run", () => {
  let folder: string;
  beforeAll(async () => {
    folder = await runInto('paper');
  });

  test("shows summary.json's numbers, and a command that repeats it", async () => {
    const page = await open(folder);
    const { armse, coverage, traffic } = summaryOf(folder);
    expect(await numberIn(page, '#armse')).toBeCloseTo(Number(armse), 3);
    expect(await numberIn(page, '#coverage')).toBeCloseTo(100 * Number(coverage), 1);
    expect(await numberIn(page, '#reals')).toBe(traffic.realsPerStep);
    expect(await numberIn(page, '#bytes')).toBe(Math.round(traffic.bytesPerStep));
    for (const [name, rates] of Object.entries({ ...traffic.phases, total: traffic })) {
      const cells = await page.locator(`#traffic-table tr:has(th:text-is("${name}")) td`).allInnerTexts();
      const { realsPerStep, bytesPerStep, linkRealsPerStep, messagesPerStep, deliveredPerStep } = rates;
      expect(cells.map((cell) => Number(cell.replaceAll(',', '')))).toEqual(
        [
          realsPerStep,
          bytesPerStep,
          linkRealsPerStep,
          messagesPerStep,
          deliveredPerStep,
          rates.packetsPerStep,
          1000 * rates.airSecondsPerStep,
        ].map(Math.round),
      );
    }
    expect(await numberIn(page, '.aside td >> nth=0')).toBe(traffic.floodingRealsPerStep);
    expect(await page.innerText('body')).not.toMatch(/Thinned|cuts off bursts/);
    expect(await page.isVisible('#key-down')).toBe(false);

    const [, command, file, ...flags] = (await page.innerText('#command')).split(' ');
    expect(JSON.parse(await lcdpf(command, join(folder, file), ...flags, '--json')).armse).toBe(armse);
  });

  test("scrubs, and a click on a sensor finds that step's log line", async () => {
    const page = await open(folder);
    const atEnd = await page.getAttribute('#map .truth', 'd');
    await page.fill('#step', '50');
    expect(await page.innerText('#step-text')).toBe('Step 50 of 200');
    expect(await page.getAttribute('#map .truth', 'd')).not.toBe(atEnd);
    expect(await piecesOf(page, '#close-up .ellipses')).toBe(25);
    await clickSensor(page, 's13');
    const lines = readFileSync(join(folder, 'logs/s13.jsonl'), 'utf8').trimEnd().split('\n');
    const { reading } = lines.map((line) => JSON.parse(line)).find(({ step, msg }) => step === 50 && msg === 'step');
    expect(await page.innerText('#log')).toContain(`[50] info step reading=${Number(reading.toPrecision(5))} `);
    await page.selectOption('#level', 'error');
    expect(await page.innerText('#log')).toBe('No line at this level for this step.');
  });

  test('works from the keyboard', async () => {
    const page = await open(folder);
    for (const key of ['Tab', 'Tab', 'Home', 'ArrowRight', 'Tab', 'Tab', 'ArrowRight']) await page.keyboard.press(key);
    expect(await page.innerText('#step-text')).toBe('Step 1 of 200');
    expect(await page.innerText('#sensor-state')).toMatch(/^s02 puts the target/);
    await page.press('#play', 'Enter');
    await expect.poll(() => page.inputValue('#step').then(Number), { timeout: 60_000 }).toBeGreaterThan(3);
  });

  test('shows traffic as air time, and goes to a step that is clicked on a chart', async () => {
    const page = await open(folder);
    await page.selectOption('#unit', 'air time');
    for (const chart of ['step', 'sensor'])
      expect(await page.textContent(`#traffic-by-${chart}`)).toContain('(ms on the air');
    await page.click('#error');
    expect(Math.abs(Number(await page.inputValue('#step')) - 100)).toBeLessThan(10);
  });

  test('holds its view in the address, through Back and a reload', async () => {
    const page = await open(folder);
    const view = () =>
      Promise.all([page.inputValue('#sensor'), page.innerText('#step-text'), page.innerText('#sensor-state')]);
    await page.fill('#step', '50');
    await clickSensor(page, 's13');
    const chosen = await view();
    expect(page.url()).toMatch(/#step=50&sensor=s13$/);
    await clickSensor(page, 's07');
    await page.goBack();
    await expect.poll(view).toEqual(chosen);
    await page.reload();
    expect(await view()).toEqual(chosen);
    await page.goto('about:blank');
    await page.goBack();
    await expect.poll(view).toEqual(chosen);
  });

  test('stays where it is on a phone, while the arrow keys move among the sensors', async () => {
    const page = await open(folder, { viewport: { width: 390, height: 700 } });
    await page.getByRole('button', { name: 'Sensor s01' }).focus();
    const before = await page.evaluate(() => scrollY);
    for (let n = 0; n < 6; n++) await page.keyboard.press('ArrowDown');
    expect([await page.inputValue('#sensor'), await page.evaluate(() => scrollY)]).toEqual(['s07', before]);
  });

  test('steps the map through the rounds of a sum, in which the discs shrink', async () => {
    const page = await open(folder);
    await page.selectOption('#sum', '1');
    const areaOfDiscs = () =>
      page.$$eval('.disagreement circle', (discs) => discs.reduce((sum, { r }) => sum + r.baseVal.value ** 2, 0));
    const first = await areaOfDiscs();
    await page.fill('#round', '15');
    expect(await page.innerText('#round-note')).toMatch(/^After round 15 of 15,.*distance\.$/);
    expect(await areaOfDiscs()).toBeLessThan(first / 3);
    await page.fill('#step', '2');
    expect(await areaOfDiscs()).toBe(0);
  });

  test('draws the disagreement by round, in the last traced step', async () => {
    const page = await open(folder);
    await page.fill('#step', '60');
    expect(await page.innerText('#rounds-note')).toMatch(/^Step 50,/);
    expect(await page.locator('#rounds-legend li').allInnerTexts()).toEqual(['proposal', 'likelihood']);
    const heights = await page.$$eval('#rounds [aria-label=line] path', (paths) =>
      paths.map((path) =>
        path
          .getAttribute('d')
          .match(/(?<=,)[\d.]+/g)
          .map(Number),
      ),
    );
    expect(heights.map((own) => [own.length, own.at(-1) > own[0]])).toEqual(Array(4).fill([15, true]));
  });

  test('fits a phone, in the dark', async () => {
    const page = await open(folder, { colorScheme: 'dark' });
    await page.setViewportSize({ width: 360, height: 740 });
    await expect.poll(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(17, 20, 24)');
  });
});

test('a step outside the run is refused, and the sensors are ordered by the unit', async () => {
  const page = await open(await runInto('lean', '--filter', 'lean', '--steps', '20'));
  await page.fill('#go-to', '21');
  await page.press('#go-to', 'Enter');
  expect(await page.$eval('#go-to', (box) => box.validationMessage)).toBe('Give a step from 0 to 20.');
  for (const [column, unit] of ['reals', 'bytes'].entries()) {
    await page.selectOption('#unit', unit);
    const cells = await page.locator(`#sensor-table tr td:nth-of-type(${column + 1})`).allTextContents();
    const sent = cells.map((cell) => Number(cell.replaceAll(',', '')));
    expect([sent.length, sent]).toEqual([25, sent.toSorted((a, b) => b - a)]);
  }
});

test('a rare burst of traffic is cut off, and a note says so', async () => {
  const page = await open(await runInto('burst', '--filter', 'lean', '--set', 'prior.covers=field'));
  expect(await page.innerText('#traffic-note')).toContain('cuts off bursts');
});

test('failed sensors and cut links show while they last', async () => {
  const faults = 'faults={crashes: [{sensor: s01, step: 3, restart: 5}], partitions: [{sensors: [s04], step: 7}]}';
  const page = await open(await runInto('faults', ...SMALL, '--steps', '8', '--set', faults));
  const seen = [];
  for (const step of ['2', '3', '5', '7']) {
    await page.fill('#step', step);
    seen.push([await page.locator('.sensor-mark.down').count(), (await piecesOf(page, '.cut-links')) > 0]);
  }
  expect(seen).toEqual([
    [0, false],
    [1, false],
    [0, false],
    [0, true],
  ]);
  expect(await page.innerText('#events')).toContain('s01 crashed as planned at step 3, and was back at step 5.');
  await page.selectOption('#sensor', '(coordinator)');
  await page.selectOption('#level', 'warn and above');
  await page.check('#earlier');
  expect(await page.innerText('#log')).toContain('[3] warn s01 failed');
  expect(await page.innerText('#log')).not.toContain('info');
});

test('hostile ids stay text', async () => {
  const page = await open(await runInto('hostile', ...hostileFlags()));
  for (const id of HOSTILE_IDS) {
    await clickSensor(page, id);
    expect(await page.innerText('#sensor-state')).toContain(id);
  }
  expect(await page.innerText('#events')).toContain(HOSTILE_IDS[0]);
  expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 2]);
  expect(await page.title()).toBe('lean, seed 1 · lcdpf');
});

test('a recording with no truth, in map coordinates and with a moving sensor, makes sense', async () => {
  const [east, north] = [500_000, 5_000_000];
  const at = (id: string, x: number, y: number): string => `${id},${east + x},${north + y}\n`;
  const readings = [0, 1, 2, 3].map((t) => `${t},a,5\n${t},b,5\n${t},c,${Math.hypot(3, 4 + t)}\n`);
  const scenario = {
    network: {
      sensors: save('sensors.csv', `sensor,x,y\n${at('a', 0, 0)}${at('b', 6, 0)}${at('c', 0, 8)}`),
      paths: save('paths.csv', `time,sensor,x,y\n0,${at('c', 0, 8)}4,${at('c', 0, 12)}`),
    },
    measurement: { model: 'range' },
    recording: { readings: save('readings.csv', `time,sensor,value\n${readings.join('')}`), step: 1 },
  };
  const page = await open(await runInto('blind', save('blind.json', JSON.stringify(scenario)), '--filter', 'lean'));
  expect(await page.innerText('#cards')).toContain('no truth');
  expect(await page.isVisible('#error')).toBe(false);
  expect(await page.isVisible('#key-truth')).toBe(false);
  expect(await page.innerText('#sensor-state')).toMatch(/^a puts the target at \(50000\d\.\d\d, 500000\d\.\d\d\)\.$/);
  const topOfC = async (): Promise<number> => Number((await page.getByLabel('Sensor c').boundingBox())?.y);
  const atEnd = await topOfC();
  await page.fill('#step', '1');
  expect(await topOfC()).toBeGreaterThan(atEnd + 20);
});

test('a run in space, with one estimate, shows its plan view', async () => {
  const page = await open(await runInto('space', '--filter', 'cpf', '--steps', '5', '--set', 'dimensions=3'));
  expect(await page.innerText('#map-note')).toContain('Seen from above');
  expect(await piecesOf(page, '#map .ellipses')).toBe(1);
  expect(await page.isVisible('#disagreement-panel')).toBe(false);
});

test('a lost track is said beside the error', async () => {
  const jump = 'target.jumps=[{step: 4, distance: 15}]';
  const page = await open(await runInto('lost', '--filter', 'cpf', '--steps', '6', '--set', jump));
  for (const place of ['#cards', '#error-note']) expect(await page.innerText(place)).toContain('lost at step 4');
});

test.each([4, 1, 0])('a run killed after %i lines of steps.jsonl says that it is partial', async (kept) => {
  const folder = await runInto(`partial-${kept}`, ...SMALL, '--steps', '9');
  const lines = readFileSync(join(folder, 'steps.jsonl'), 'utf8').split(/(?<=\n)/);
  writeFileSync(join(folder, 'steps.jsonl'), lines.slice(0, kept).join(''));
  // A run that is killed never writes its summary.
  rmSync(join(folder, 'summary.json'));
  await lcdpf('report', folder);
  const page = await open(folder);
  expect(await page.innerText('#status')).toContain(`Partial run: ${Math.max(0, kept - 1)} of 9 steps finished`);
  expect(await page.locator('.sensor-mark').count()).toBe(4);
  expect(await page.isEnabled('#play')).toBe(kept > 1);
});

test('100 sensors and 2,000 steps stay under 15 MB, and the page says what it has thinned', async () => {
  const folder = await runInto('large', '--filter', 'lean', '--steps', '2000', '--set', 'network.grid=10');
  expect(statSync(join(folder, 'report.html')).size).toBeLessThan(15e6);
  const page = await open(folder);
  await page.fill('#step', '200');
  await clickSensor(page, 's055');
  expect(await page.innerText('#map-note')).toContain('Thinned: the map shows one step in 5.');
  expect(await page.innerText('#log-note')).toContain('Thinned');
  const step = /^Step ([\d,]+)/.exec(await page.innerText('#step-text'))?.[1].replace(',', '');
  expect(await page.innerText('#log')).toContain(`[${step}] info step`);
});
