import { cpSync, existsSync, readdirSync, renameSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/index.js';
import { finishRun } from '../../../src/report/page/finish-run.js';
import { followLatest, markLatest, newDatedFolder } from '../../../src/results/store/dated-folders.js';
import { json, lcdpf, ROOT, read, refused, scratch } from '../../support/cli.js';

const SMALL = { steps: 6, network: { grid: 2 }, filter: { name: 'lean' } } as const;
const { folder: finished } = await run(SMALL, { inProcess: true, out: scratch() });

function copyOf(folder: string) {
  const copy = scratch();
  cpSync(folder, copy, { recursive: true });
  return copy;
}

/** As the first release left a run that was interrupted. */
const interrupted = copyOf(finished);
const { storedBytes: _, ...summary } = JSON.parse(read(finished, 'summary.json'));
writeFileSync(join(interrupted, 'summary.json'), JSON.stringify({ ...summary, partial: true }));

const HARMS = {
  'cut to 300 bytes': (file) => truncateSync(file, 300),
  'cut after a line': (file) => writeFileSync(file, `${read(file).split('\n').slice(0, 3).join('\n')}\n`),
  empty: (file) => truncateSync(file, 0),
  gone: (file) => rmSync(file),
};

describe.each([
  ['a finished run', finished],
  [
    'a run of the first release, with a crash',
    join(ROOT, 'test/stored', readdirSync(join(ROOT, 'test/stored'))[0], 'run'),
  ],
  ['an interrupted run of the first release', interrupted],
])('%s', (_, folder) => {
  test.each(['steps.jsonl', 'estimates.csv', 'traffic.csv'])(
    'keeps its summary and page if %s is damaged',
    async (name) => {
      for (const [what, harm] of Object.entries(HARMS)) {
        const copy = copyOf(folder);
        const kept = () =>
          ['summary.json', 'report.html'].map((file) => existsSync(join(copy, file)) && read(copy, file));
        const before = kept();
        harm(join(copy, name));
        await expect(finishRun(copy), what).rejects.toThrow(new RegExp(`is damaged: .*${name}`));
        expect(kept()).toEqual(before);
      }
    },
  );

  test('is not rebuilt without a log', async () => {
    const copy = copyOf(folder);
    rmSync(join(copy, 'logs/s01.jsonl'));
    await expect(finishRun(copy)).rejects.toThrow(/is damaged: logs/);
  });

  test('is rebuilt if it is whole', async () => {
    expect((await finishRun(copyOf(folder))).armse).toBe(JSON.parse(read(folder, 'summary.json')).armse);
  });
});

test('`report` refuses a damaged run', async () => {
  const copy = copyOf(finished);
  truncateSync(join(copy, 'steps.jsonl'), 300);
  expect(await refused(['report', copy])).toMatch(/steps.jsonl has 300 of its \d+ bytes/);
});

describe('`latest`', () => {
  test('is the newest run where a copy has made it a real folder', async () => {
    const cwd = scratch();
    for (const name of ['2020-01-01T00-00-00', 'latest'])
      cpSync(finished, join(cwd, 'runs', name), { recursive: true });
    const newest = await json(['run', '--in-process', '--steps', '2', '--set', 'network.grid=1'], cwd);
    expect(await json(['report'], cwd)).toEqual(newest);
    expect((await lcdpf(['logs', '--sensor', 'coordinator'], cwd)).stdout).toContain('steps=2');
    expect(read(cwd, 'runs/latest/summary.json')).toBe(read(finished, 'summary.json'));
  });

  test('follows its link, and the newest folder once that is broken', () => {
    const runs = scratch();
    const folders = Array.from({ length: 11 }, () => newDatedFolder(runs));
    const latest = join(runs, 'latest');
    symlinkSync('elsewhere', latest);
    markLatest(folders[0]);
    expect(followLatest(latest)).toBe(latest);
    renameSync(folders[0], join(runs, 'kept'));
    expect(followLatest(latest)).toBe(folders[10]);
  });
});
