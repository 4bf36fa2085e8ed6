// A DWM1001 tag that walks down a corridor, and ranges to the four nearest of its eight anchors.
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { json, linesIn, piped, read, scratch, start } from '../support/cli.js';
import { corridor } from '../support/corridor.js';
import { SLOW } from '../support/tiers.js';

const { files, lines, at } = corridor();

async function walked(cwd, ...args) {
  const { child, ended, output, until } = start(['track', 'tag.yaml', ...args], cwd, 'pipe');
  child.stdin.write(lines.slice(0, 20).join(''));
  await until(() => output.stdout, 'a position');
  child.stdin.end(lines.slice(20).join(''));
  const { stdout, stderr } = await ended;
  return { stderr, positions: linesIn(stdout) };
}

test(
  'anchors join a run that is kept as they do one that is not, and its folder has the whole track',
  SLOW,
  async () => {
    const cwd = scratch(files);
    const [plain, kept] = await Promise.all([walked(cwd), walked(cwd, '--out', 'kept')]);
    const { x, y, trusted } = kept.positions.at(-1);
    expect([trusted, Math.hypot(x - at(lines.length)[0], y - at(lines.length)[1]) < 0.3]).toEqual([true, true]);
    // With no folder to keep, the sums are added in another order.
    const butForRounding = ({ time, x, y, ...rest }) => ({ x: expect.closeTo(x, 9), y: expect.closeTo(y, 9), ...rest });
    expect(kept.positions.slice(-100)).toMatchObject(plain.positions.slice(-100).map(butForRounding));
    expect(await json(['report', 'kept'], cwd)).toMatchObject({
      sensors: 8,
      steps: kept.positions.length,
      partial: false,
      trusted: true,
    });
    const rows = (name) => parse(read(cwd, 'kept', name), { columns: true, cast: true });
    expect(Math.abs(rows('track.csv').at(-1).x - x)).toBeLessThan(0.01);
    expect(rows('traffic.csv').some(({ step, phase }) => step > 0 && phase === 'setup')).toBe(true);
    expect(await json(['run', 'kept/scenario.yaml', '--in-process'], cwd)).toMatchObject({ sensors: 8, trusted: true });
  },
);

test('a state file keeps the anchors that joined, and what was learned with them', SLOW, async () => {
  const cwd = scratch(files);
  await walked(cwd, '--state', 'state.json');
  const [afresh, kept] = await Promise.all(
    [[], ['--state', 'state.json']].map((args) => piped(['track', 'tag.yaml', ...args], cwd, lines.slice(-6).join(''))),
  );
  expect(kept.stderr).toBe('');
  expect(kept.lines[0].var_x).toBeLessThan(afresh.lines[0].var_x / 2);
});
