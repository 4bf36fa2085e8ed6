// Folders as earlier releases wrote them. They are never regenerated: a new format adds a folder, and a migration.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { json, lcdpf, ROOT, read, scratch } from '../support/cli.js';

const STORED = join(ROOT, 'test/stored');

describe.each(readdirSync(STORED))('%s', (format) => {
  const copy = scratch();
  cpSync(join(STORED, format), copy, { recursive: true });
  const stored = (name) => JSON.parse(read(STORED, format, name, 'summary.json'));

  test('a run opens whole', async () => {
    const { folder, format: _, ...summary } = stored('run');
    expect(await json(['report', 'run'], copy)).toMatchObject(summary);
    expect((await lcdpf(['logs', 'run', '--sensor', 's01', '--step', '2'], copy)).stdout).toContain('estimate=');
    expect((await json(['run', '--in-process', 'run/scenario.yaml'], copy)).failures).toEqual(summary.failures);
  });

  test('shards merge into the study that they made then', async () => {
    expect((await json(['merge', 'shard-2', 'shard-1'], copy)).results).toMatchObject(stored('study').results);
    expect((await json(['report', 'study'], copy)).results).toMatchObject(stored('study').results);
  });
});
