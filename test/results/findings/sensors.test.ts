import { expect, test } from 'vitest';
import { ResidualStatistics } from '../../../src/results/findings/residual-statistics.js';
import { placeholderFindings, sensorFindings } from '../../../src/results/findings/sensors.js';
import { specOf } from '../../support/estimation.js';

/** `at` gives each step's value and report. */
function sensor(steps, at, { id = 'a', isTrusted = true } = {}) {
  const statistics = new ResidualStatistics({ ...specOf(), id });
  for (let step = 1; step <= steps; step++) {
    const { value = step, isFar, ...report } = at(step);
    statistics.add(
      step,
      { readings: [[value]] },
      { residual: 0, sigma: 1, outlier: isFar ? value : undefined, ...report },
      isTrusted,
    );
  }
  return statistics;
}

test('a sensor is named once it has disagreed with a trusted answer for a window', () => {
  const at = (step) => (step > 10 ? { disagrees: true, residual: -2 } : {});
  expect(sensorFindings([sensor(9 + 32, at), sensor(200, at, { isTrusted: false })], true)).toEqual([]);
  const [finding] = sensorFindings([sensor(200, at)], true);
  expect(finding).toMatchObject({ kind: 'sensor', sensors: ['a'] });
  expect(finding.message).toMatch(
    /190 of its 200 steps, first at step 11: .* -2 to -2 m. .* discounted. Check its calibration/,
  );
  expect(sensorFindings([sensor(200, at)], false)[0].message).toContain('used all the same');
});

test('misses of both signs point to its place, and one value to a freeze', () => {
  const messageOf = (at) =>
    sensorFindings([sensor(100, (step) => ({ disagrees: true, ...at(step) }))], true)[0].message;
  expect(messageOf((step) => ({ residual: step % 2 ? 3 : -2 }))).toMatch(/-2 to 3 m.* swapped/);
  expect(messageOf((step) => (step > 20 && step <= 90 ? { value: 7.5 } : {}))).toContain(
    'gave 7.5 for 70 readings in a row',
  );
  expect(messageOf((step) => (step > 80 ? { value: 7.5 } : {}))).not.toContain('in a row');
});

const gaps = (step) => (step % 10 ? {} : { value: -1, isFar: true });

test('a value that keeps setting in far off stands for no reading, and is named once for all sensors', () => {
  const sensors = [sensor(100, gaps), sensor(100, () => ({}), { id: 'b' }), sensor(200, gaps, { id: 'c' })];
  expect(placeholderFindings(sensors, true, 17)).toEqual([
    { kind: 'placeholder', sensors: ['a', 'c'], message: expect.stringMatching(/value -1 .* left out 30 times/) },
  ]);
  expect(placeholderFindings(sensors, false, 17)[0].message).toContain('used all the same');
});

test.each([
  ['sets in only a few times', (step) => (step < 35 ? gaps(step) : {})],
  ['sets in once and stays', () => ({ value: -1, isFar: true })],
  ['fits at other times', (step) => (step % 10 === 5 ? { value: -1 } : gaps(step))],
  ['has outliers next to it', (step) => (step % 10 === 5 ? { value: -2, isFar: true } : gaps(step))],
])('a value that %s does not', (_, at) => {
  expect(placeholderFindings([sensor(200, at)], true, 17)).toEqual([]);
});

test('nor does one that is far from an answer in doubt', () => {
  expect(placeholderFindings([sensor(200, gaps, { isTrusted: false })], true, 17)).toEqual([]);
});

test('rare outliers are forgotten first, so that memory is bounded', () => {
  const { recurrences } = sensor(1000, (step) => ({ isFar: true, ...gaps(step) }));
  expect(recurrences.size).toBeLessThan(500);
  expect(recurrences.get(-1).outliers).toBe(100);
});

test('among several readings in a step, only one that stands apart can stand for no reading', () => {
  const findingsWith = (others) => {
    const statistics = new ResidualStatistics({ ...specOf(), id: 'a' });
    for (let step = 1; step <= 20; step++) {
      const report = { residual: 0, sigma: 0.1, outlier: step === 1 ? 3 : undefined };
      statistics.add(step, { readings: [...others, 3].map((value) => [value]) }, report, true);
    }
    return placeholderFindings([statistics], true, 17).length;
  };
  expect([findingsWith([2.9, 3.1]), findingsWith([7.9, 8.1])]).toEqual([0, 1]);
});
