import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { type IncomingMessage, type OutgoingHttpHeaders, request, type ServerResponse } from 'node:http';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { Feed } from '../../coordinator/live/feed.js';
import { LIVE_STEPS } from '../../src/report/page/digest/run-digest.js';
import type { LiveUpdate } from '../../src/report/page/page-format.js';
import { type LiveRun, lcdpf, pageDataOf, runInto, SMALL, scratch, startLive } from '../support/runs.js';
import { SLOW } from '../support/tiers.js';

vi.setConfig({ testTimeout: 120_000, hookTimeout: 120_000 });

function ask(url: string, headers: OutgoingHttpHeaders = {}, method = 'GET'): Promise<IncomingMessage> {
  return new Promise((resolve, reject) =>
    request(url, { headers, method, agent: false }, resolve).on('error', reject).end(),
  );
}

function updatesIn(stream: string): LiveUpdate[] {
  return stream
    .trimEnd()
    .split('\n\n')
    .map((event) => JSON.parse(event.slice('data: '.length)));
}

describe('the server', () => {
  let run: LiveRun;
  let port: string;
  beforeAll(async () => {
    run = await startLive('guarded', ...SMALL, '--steps', '100000', '--set', 'faults.delay=0.2');
    port = new URL(run.url).port;
  });
  afterAll(async () => {
    run.child.kill('SIGINT');
    await run.status;
  });

  async function statusOf(path: string, headers?: OutgoingHttpHeaders, method?: string): Promise<number | undefined> {
    const response = await ask(run.url + path, headers, method);
    response.destroy();
    return response.statusCode;
  }

  test.each(['', 'events'])('answers at /%s to its own names only', async (path) => {
    expect(await statusOf(path)).toBe(200);
    expect(await statusOf(path, { host: `localhost:${port}`, origin: `http://localhost:${port}` })).toBe(200);
    for (const host of [`other.example:${port}`, `127.0.0.1.other.example:${port}`, '127.0.0.1:1', 'localhost']) {
      expect(await statusOf(path, { host }), host).toBe(403);
    }
    for (const origin of ['http://other.example', 'null', 'http://127.0.0.1:1']) {
      expect(await statusOf(path, { origin }), origin).toBe(403);
    }
  });

  test('is read-only, and serves no file', async () => {
    for (const method of ['POST', 'PUT', 'DELETE']) expect(await statusOf('', {}, method)).toBe(405);
    for (const path of ['scenario.yaml', '..%2Frun.json']) expect(await statusOf(path)).toBe(404);
  });

  test.runIf(existsSync('/proc/net/tcp'))('listens on loopback', () => {
    const hex = Number(port).toString(16).toUpperCase().padStart(4, '0');
    expect(readFileSync('/proc/net/tcp', 'utf8')).toContain(` 0100007F:${hex} 00000000:0000 0A`);
  });

  test('refuses a port that is in use before there is a run folder', async () => {
    await expect(lcdpf('run', '--live', '--live-port', port, '--out', 'second')).rejects.toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/cannot serve the live page: .*in use/),
    });
    expect(existsSync(join(scratch, 'second'))).toBe(false);
  });
});

test('a viewer is sent what the file holds, and one that never reads changes nothing', SLOW, async () => {
  const flags = [...SMALL, '--steps', '1000'];
  const run = await startLive('watched', '--in-process', ...flags);
  // Asking for the page first makes the server wait for this viewer, however fast the run is.
  await text(await ask(run.url));
  const [reader, stalled] = await Promise.all([ask(`${run.url}events`), ask(`${run.url}events`)]);
  stalled.on('error', () => {});
  const updates = updatesIn(await text(reader));
  expect(await run.status).toBe(0);

  expect(updates.at(-1)).toMatchObject({ ended: true, kept: { frames: 0, points: 0, log: 0 } });
  expect(updates.at(-1)?.data).toEqual(pageDataOf(run.folder));
  const unwatched = await runInto('unwatched', ...flags);
  for (const file of ['estimates.csv', 'traffic.csv']) {
    expect(readFileSync(join(run.folder, file)).equals(readFileSync(join(unwatched, file))), file).toBe(true);
  }
});

test('a viewer keeps a window of the newest steps, and is sent each of them once', async () => {
  const folder = await runInto('window', ...SMALL, '--steps', '1500');
  const file = join(folder, 'steps.jsonl');
  const lines = readFileSync(file, 'utf8').split(/(?<=\n)/);
  const [feed, viewer] = [new Feed(folder, () => {}), new PassThrough({ highWaterMark: 1e9 })];
  const ends = [10, 650, 651, 651, 1500];
  for (const last of ends) {
    writeFileSync(file, lines.slice(0, last + 1).join(''));
    if (last === ends[0]) feed.join(viewer as unknown as ServerResponse);
    else feed.update();
  }
  feed.end();
  const updates = updatesIn(await text(viewer)).slice(0, -1);
  expect(updates.map(({ kept, data: { frames } }) => [kept.frames, frames.length, frames.at(-1)?.step])).toEqual([
    [0, 11, 10],
    [0, LIVE_STEPS, 650],
    [LIVE_STEPS - 1, 1, 651],
    [LIVE_STEPS, 0, undefined],
    [0, LIVE_STEPS, 1500],
  ]);
  expect(updates[2].data.log.map(([, step]) => step)).toEqual(Array(5).fill(651));
  const { armse, traffic } = pageDataOf(folder).summary;
  expect(updates[4].data.summary).toMatchObject({ armse, traffic });
});

test('nothing piles up for a viewer that does not read', async () => {
  const feed = new Feed(await runInto('short', ...SMALL, '--steps', '5'), () => {});
  const [stalled, reader] = [new PassThrough({ highWaterMark: 1 }), new PassThrough({ highWaterMark: 1e9 })];
  vi.useFakeTimers();
  for (const viewer of [stalled, reader]) feed.join(viewer as unknown as ServerResponse);
  vi.advanceTimersByTime(5000);
  feed.end();
  vi.useRealTimers();
  expect(updatesIn(await text(stalled)).map(({ ended }) => ended)).toEqual([false, true]);
  expect(updatesIn(await text(reader)).length).toBeGreaterThan(10);
});
