import { join } from 'node:path';
import { parse as parseCsv } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { json, ROOT, read, sets } from '../support/cli.js';

const recordings = process.env.LCDPF_RECORDINGS ?? '';
/** The ARMSE of a centralised bootstrap filter with 20,000 particles. */
const REFERENCES = { 'uwb-trolley': 0.053, 'uwb-labyrinth': 0.149, 'ble-rectangle': 3.53, 'ble-straight': 1.84 };
/** That of a centralised Kalman filter that learns, in one pass, and smoothed in a second. */
const UNTUNED = {
  'uwb-trolley': [0.078, 0.065],
  'uwb-labyrinth': [0.138, 0.081],
  'ble-rectangle': [4.38, 2.48],
  'ble-straight': [2.77, 2.77],
};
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
    const [lcDpf, lean] = await Promise.all(['lc-dpf', 'lean'].map((filter) => run(name, '--filter', filter)));
    const flooding = await run(name, '--filter', 'flooding');
    const air = [lean, flooding].map(({ traffic }) => traffic.airSecondsPerStep);
    console.log(
      `${name} tuned: lean ${lean.armse}, lc-dpf ${lcDpf.armse}; seconds on the air for lean and flooding: ${air}`,
    );
    expect([lean.lost, lcDpf.lost]).toEqual([false, false]);
    expect(lcDpf.armse / reference).toBeLessThan(1.25);
    expect(lean.armse / reference).toBeLessThan(1.15);
  });

  test.each(Object.entries(UNTUNED))(
    '%s is tracked untuned, and the ellipse is honest',
    async (name, [onePass, smoothed]) => {
      const untuned = (...args) => json(['run', join(recordings, name, 'untuned.yaml'), '--in-process', ...args]);
      const [lcDpf, lean] = await Promise.all(['lc-dpf', 'lean'].map((filter) => untuned('--filter', filter)));
      const again = await untuned(
        '--filter',
        'lean',
        ...sets({ 'network.sensors': join(lean.folder, 'calibration.csv') }),
      );
      const rows = parseCsv(read(lean.folder, 'estimates.csv'), { columns: true });
      const claimed = Math.sqrt(
        rows.reduce((sum, row) => sum + Number(row.var_x) + Number(row.var_y), 0) / rows.length,
      );
      console.log(
        `${name} untuned: lean ${lean.armse}, lc-dpf ${lcDpf.armse}, again and smoothed ${again.armseSmoothed}, lc-dpf lost ${lcDpf.lost}, in the ellipse ${lean.coverage}, claimed ${claimed}`,
      );
      expect(lean.armse / onePass).toBeLessThan(1.25);
      // The particles answer for themselves, and are allowed a tenth more.
      expect(lcDpf.armse / onePass).toBeLessThan((1.25 * 1.25) / 1.15);
      expect(again.armseSmoothed / smoothed).toBeLessThan(1.35);
      expect([lean.trusted, lean.lost, lcDpf.trusted]).toEqual([true, false, true]);
      expect(lean.coverage).toBeGreaterThan(0.8);
      expect(claimed / lean.armse).toBeLessThan(2);
    },
  );

  test.each([
    ['radio-lawn/odometry.yaml', 0.6],
    ['tdoa-trolley/untuned.yaml', 0.09],
    ['toa-fish/untuned.yaml', 9],
  ])('%s is tracked untuned within %d m', async (file, most) => {
    const { armse, trusted } = await json(['run', join(recordings, file), '--in-process', '--filter', 'lean']);
    expect([armse < most, trusted]).toEqual([true, true]);
  });

  test('ble.mbd as published comes within 5% of its conversion', async () => {
    const [published, converted] = await Promise.all([asPublished('ble-rectangle', 'ble.mbd'), run('ble-rectangle')]);
    expect(Math.abs(published.armse / converted.armse - 1)).toBeLessThan(0.05);
  });

  test('uwb.csv as published is tracked', async () => {
    expect((await asPublished('uwb-trolley', 'uwb.csv')).armse).toBeLessThan(0.15);
  });
});
