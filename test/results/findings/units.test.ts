import { expect, test } from 'vitest';
import { randomStream } from '../../../src/core/math/random.js';
import { UnitCheck } from '../../../src/results/findings/units.js';

const SENSORS = [
  [-6, -6],
  [6, -6],
  [6, 6],
  [-6, 6],
];

function unitOf(metres, reach = 7) {
  const [check, random] = [new UnitCheck(), randomStream('units')];
  for (let step = 0; step < 100; step++) {
    const [x, y] = [reach * Math.cos(step), reach * Math.sin(1.7 * step)];
    const rangeTo = ([a, b]) => Math.hypot(x - a, y - b) + 0.3 * random.normal();
    check.add(SENSORS.map((position) => ({ position, value: rangeTo(position) / metres })));
  }
  return check.likelyUnit;
}

test.each([
  ['ft', 0.3048],
  ['dm', 0.1],
  ['cm', 0.01],
  ['mm', 0.001],
])('ranges in %s break the triangle inequality', (unit, metres) => {
  expect(unitOf(metres)).toBe(unit);
});

test('noisy metres do not, wherever the target is', () => {
  expect([unitOf(1), unitOf(1, 500), new UnitCheck().likelyUnit]).toEqual([undefined, undefined, undefined]);
});

test('no unit is named in which the ranges would be too short to meet', () => {
  const check = new UnitCheck();
  check.add([
    { position: [0, 0], value: 1 },
    { position: [10, 0], value: 2000 },
  ]);
  expect(check.likelyUnit).toBeUndefined();
});
