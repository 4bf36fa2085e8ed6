import { describe, expect, test } from 'vitest';
import { examine } from '../../support/memory.js';
import { MISHAPS, MODELS, room } from '../../support/rooms.js';
import { testFirstOf } from '../../support/tiers.js';

const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);

testFirstOf(MODELS)('an untuned %s recording is tracked, with no finding and an honest ellipse', async (model) => {
  const recording = room(1, model);
  const keys = Object.entries({ ...recording.keys, sigma: recording.sigma }).map(([key, value]) => [
    `measurement.${key}`,
    value,
  ]);
  const [untuned, tuned] = [await examine(recording), await examine(recording, Object.fromEntries(keys))];
  expect(untuned).toMatchObject({ trusted: true, findings: [] });
  expect(untuned.armse).toBeLessThan(4 * tuned.armse);
  expect(untuned.coverage).toBeGreaterThan(0.8);
});

describe.each(['lean', 'lc-dpf', 'cpf'])('%s', (filter) => {
  const names = filter === 'lean' ? Object.keys(MISHAPS) : ['swapped', 'jump'];
  testFirstOf(names)('is right about the mishap "%s", or says why not', async (name) => {
    const recording = room(5, 'range', { count: 8, steps: 200 });
    const want = MISHAPS[name](recording);
    const result = await examine(recording, { 'filter.name': filter }, want.from);
    expect(result.trusted).toBe(!want.lost);
    if (want.kind) expect(new Set(kindsOf(result))).toEqual(new Set([want.kind]));
    if (want.sensors) expect(result.findings.flatMap(({ sensors }) => sensors)).toEqual(want.sensors);
    if (!want.lost) expect(result.armse).toBeLessThan(2 * recording.sigma);
  });
});

test('a sensor earns its trust back, and its log says both', async () => {
  const recording = room(2, 'range', { count: 7 });
  for (const row of recording.rows) if (row.sensor === 'a1' && row.time > 10 && row.time < 16) row.value += 2;
  const { warnings, findings } = await examine(recording);
  expect(warnings).toEqual([expect.stringMatching(/disagree.*discount/), expect.stringMatching(/agree .* again/)]);
  expect(findings).toMatchObject([{ kind: 'sensor', sensors: ['a1'] }]);
});

test('a set key is held, and one that does not fit is named', async () => {
  const result = await examine(room(3), { 'measurement.sigma': 0.004 });
  expect(result.findings[0].message).toMatch(/^measurement.sigma is 0.004, but/);
  expect(new Set(result.steps.flatMap(({ reports }) => reports[0].sensors.map(({ sigma }) => sigma)))).toEqual(
    new Set([0.004]),
  );
});

test('sensors in a line cannot be trusted, unless an area says which side', async () => {
  const recording = room(4, 'range', { count: 6 });
  for (const [k, sensor] of recording.sensors.entries()) Object.assign(sensor, { x: (k * recording.width) / 5, y: 0 });
  for (const row of recording.rows)
    row.value = recording.exact(recording.sensors[row.sensor[1]], row.time) + 0.05 * recording.random.normal();
  expect(await examine(recording)).toMatchObject({ trusted: false, findings: [{ kind: 'mirror' }] });
  const { width, depth } = recording;
  const sided = await examine(recording, {
    area: [
      [0, 0],
      [width, 0],
      [width, depth],
      [0, depth],
    ],
  });
  expect(sided).toMatchObject({ trusted: true, findings: [] });
  expect(sided.armse).toBeLessThan(0.3);
});

test.each([
  ['shifted by (2', ([time, x, y]) => [time, x + 2, y]],
  ['turned by 90', ([time, x, y]) => [time, -y, x]],
  ['scaled by 3.', ([time, x, y]) => [time, 3.28 * x, 3.28 * y]],
  ['2 s late', ([time, x, y]) => [time + 2, x, y]],
])('a truth that is %s… is found out, and changes no trust', async (words, change) => {
  const recording = room(6);
  const result = await examine({ ...recording, truth: recording.truth.map(change) });
  expect(result).toMatchObject({ trusted: true, findings: [{ kind: 'truth' }] });
  expect(result.findings[0].message.replace(/\(1\.9\d/, '(2').replace(/89\.\d/, '90')).toContain(words);
});
