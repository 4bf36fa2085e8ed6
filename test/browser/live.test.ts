import { afterAll, expect, test } from 'vitest';
import { SMALL, startLive, summaryOf } from '../support/runs.js';
import { lastStatus, launch, seeAdvance, visit, watchLiveRun } from './browser.js';

const browser = await launch();
afterAll(() => browser.close());

/** Slow links stretch a run without using the processor. */
const SLOW = [...SMALL, '--set', 'faults.delay=0.05'];

test('a run advances on the page, ends, and lets its process go', async () => {
  const run = await startLive('whole', ...SLOW, '--steps', '60');
  await watchLiveRun(run.url);
  expect(await run.status).toBe(0);
});

test('the page stays where the viewer put it, and keeps an interrupted run once the server has gone', async () => {
  const run = await startLive('interrupted', ...SLOW, '--steps', '4000');
  const { page, troubles } = await visit(browser, run.url);
  await seeAdvance(page);
  await seeAdvance(page);
  await page.fill('#step', '1');
  run.child.kill('SIGINT');
  expect(await run.status).toBe(1);

  const { steps, armse } = summaryOf(run.folder);
  expect(await lastStatus(page)).toContain(`The run has ended. Partial run: ${steps} of 4,000 steps finished`);
  expect(await page.textContent('#step-text')).toBe(`Step 1 of ${steps}`);
  expect(await page.textContent('#armse')).toBe(`${armse?.toFixed(3)} m`);
  await page.fill('#step', String(steps));
  await page.getByRole('button', { name: 'Sensor s03' }).click();
  expect(await page.textContent('#log')).toContain(`[${steps}] info step`);
  expect(troubles).toEqual([]);
});

test('the page goes on after a break in the connection', async () => {
  const run = await startLive('broken', ...SLOW, '--steps', '4000');
  const page = await browser.newPage();
  const firstEvent = async (url) => {
    let text = '';
    for await (const part of (await fetch(url)).body.pipeThrough(new TextDecoderStream())) {
      text += part;
      if (text.endsWith('\n\n')) break;
    }
    return text;
  };
  const cutShort = async (route) =>
    route.fulfill({ contentType: 'text/event-stream', body: await firstEvent(route.request().url()) });
  await page.route('**/events*', cutShort, { times: 1 });
  await page.goto(run.url);
  await page.getByText('The run no longer answers').waitFor();
  await page.getByText(/^Live: /).waitFor();
  await seeAdvance(page);
  run.child.kill('SIGINT');
  await run.status;
});

test('the page says so when the run is killed', async () => {
  const run = await startLive('killed', ...SLOW, '--steps', '4000');
  const { page } = await visit(browser, run.url);
  await seeAdvance(page);
  run.child.kill('SIGKILL');
  expect(await lastStatus(page)).toContain('The run no longer answers');
  expect(await page.textContent('#armse')).toMatch(/^\d\.\d{3} m$/);
});
