// Folders as earlier releases wrote them, less their pages and figures, and with paths made relative (and the
// scenario's size in `storedBytes` to match). They are never regenerated: a new format adds a folder, and a migration.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { rssi } from '../../../src/core/models/rssi.js';
import { json, lcdpf, piped, ROOT, read, scratch } from '../../support/cli.js';
import { SLOW } from '../../support/tiers.js';

const STORED = join(ROOT, 'test/stored');
const rowsOf = (text: string) => parse(text, { columns: true });

describe.each(readdirSync(STORED))('%s', (release) => {
  const copy = scratch();
  cpSync(join(STORED, release), copy, { recursive: true });
  const has = (...path) => existsSync(join(STORED, release, ...path));
  const stored = (name, file = 'summary.json') => JSON.parse(read(STORED, release, name, file));

  describe.each(['run', 'track'].filter((name) => has(name)))('the folder of `%s`', (name) => {
    const { folder, format: _, ...summary } = stored(name);

    test('opens whole', async () => {
      expect(await json(['report', name], copy)).toMatchObject(summary);
      expect(existsSync(join(copy, name, 'report.html'))).toBe(true);
      // A later release may add columns.
      for (const file of ['track.csv', 'calibration.csv'].filter((file) => has(name, file)))
        expect(rowsOf(read(copy, name, file))).toMatchObject(rowsOf(read(STORED, release, name, file)));
      const [{ id }] = stored(name, 'run.json').sensors;
      expect((await lcdpf(['logs', name, '--sensor', id, '--step', '2'], copy)).stdout).toContain('estimate=');
    });

    // Its estimates and findings are those of today's filters, and may differ.
    test('has a scenario that still runs', SLOW, async () => {
      const { filter, sensors, steps, failures } = summary;
      const again = await json(['run', '--in-process', `${name}/scenario.yaml`], copy);
      expect(again).toMatchObject({ filter, sensors, steps, failures, partial: false });
    });
  });

  test('shards merge into the study that they made then', SLOW, async () => {
    expect((await json(['merge', 'shard-2', 'shard-1'], copy)).results).toMatchObject(stored('study').results);
    expect((await json(['report', 'study'], copy)).results).toMatchObject(stored('study').results);
  });
});

test.each([
  ['home', 'home.log', 2, rssi.shadowing.sigma],
  ['sea', 'sea.csv', 3, 0],
])(
  'the state file of release 0.1.0 gives its calibration to the manual’s command (%s)',
  async (name, input, sigma, shadowing) => {
    const copy = scratch();
    cpSync(join(STORED, 'release-fd11acf'), copy, { recursive: true });
    const folder = join(copy, 'state');
    const sigmaWith = async (...args) => {
      const out = scratch();
      const { stderr } = await piped(['track', `${name}.yaml`, '--out', out, ...args], folder, read(folder, input));
      expect(stderr).not.toContain('Warning');
      return Math.sqrt(Object.values(JSON.parse(read(out, 'summary.json')).learned)[0].sigma ** 2 - shadowing ** 2);
    };
    expect(await sigmaWith()).toBeGreaterThan(1.5 * sigma);
    expect(Math.abs((await sigmaWith('--state', `${name}.state.json`)) / sigma - 1)).toBeLessThan(0.3);
  },
);
