import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { json, ROOT, read, sets } from '../support/cli.js';

const recordings = process.env.LCDPF_RECORDINGS ?? '';
/** The ARMSE of a centralised bootstrap filter with 20,000 particles. */
const REFERENCES = { 'uwb-trolley': 0.053, 'uwb-labyrinth': 0.149, 'ble-rectangle': 3.53, 'ble-straight': 1.84 };
const run = (name, ...args) => json(['run', join(recordings, name, 'scenario.yaml'), '--in-process', ...args]);

/** Runs a file through the mapping that the manual prints for it. */
function asPublished(name, file) {
  const block = read(ROOT, 'docs/recordings.md')
    .split('```')
    .find((text) => text.includes(`readings: ${file}`));
  const { recording } = parse(block.replace(/^yaml/, ''));
  const path = join(recordings, 'as-published', file);
  return run(
    name,
    ...sets({
      recording: { ...recording, readings: path, truth: recording.truth ? path : join(recordings, name, 'truth.csv') },
    }),
  );
}

describe.skipIf(!recordings)('public recordings (needs LCDPF_RECORDINGS)', () => {
  test.each(Object.entries(REFERENCES))('%s is tracked near its reference of %d m', async (name, reference) => {
    const [lcDpf, lean] = await Promise.all([run(name), run(name, '--filter', 'lean')]);
    expect(lcDpf.armse / reference).toBeLessThan(1.25);
    expect(lean.armse / reference).toBeLessThan(1.15);
  });

  test('ble.mbd as published comes within 5% of its conversion', async () => {
    const [published, converted] = await Promise.all([asPublished('ble-rectangle', 'ble.mbd'), run('ble-rectangle')]);
    expect(Math.abs(published.armse / converted.armse - 1)).toBeLessThan(0.05);
  });

  test('uwb.csv as published is tracked', async () => {
    expect((await asPublished('uwb-trolley', 'uwb.csv')).armse).toBeLessThan(0.15);
  });
});
