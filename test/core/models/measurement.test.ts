import { expect, test } from 'vitest';
import { randomStream } from '../../../src/core/math/random.js';
import { ScalarMeasurement } from '../../../src/core/models/scalar-measurement.js';
import { MEASUREMENTS } from '../../../src/core/models/table.js';

const modelOf = (name: string, parameters = {}) =>
  new ScalarMeasurement(MEASUREMENTS[name], { ...MEASUREMENTS[name].defaults, ...parameters });

/** Ten metres apart. */
const [SENSOR, TARGET] = [
  [1, 2],
  [7, 10],
];

function logLikelihood(model: ScalarMeasurement, value: number, position = SENSOR): number {
  const into = new Float64Array(1);
  model.addLogLikelihood(
    into,
    TARGET.map((x) => Float64Array.of(x)),
    { readings: [[value]], position },
  );
  return into[0];
}

test.each([
  ['amplitude', { amplitude: 10 }, 0.1, SENSOR],
  ['amplitude', { amplitude: 10, exponent: 3 }, 0.01, SENSOR],
  ['range', { scale: 2, bias: 0.5 }, 20.5, SENSOR],
  ['range', { height: 1 }, 26, [...SENSOR, 25]],
  ['rssi', { power: -40, exponent: 3 }, -70, SENSOR],
  ['bearing', { bias: 0.1 }, Math.atan(8 / 6) + 0.1, SENSOR],
])('%s with %j reads %d, with Gaussian noise', (name, parameters, value, sensor) => {
  const model = modelOf(name, { ...parameters, sigma: 0.25 });
  expect(model.additive.expected(TARGET, sensor)[0]).toBeCloseTo(value, 12);
  expect(logLikelihood(model, value + 0.5, sensor) - logLikelihood(model, value, sensor)).toBeCloseTo(-2, 9);
});

test('with wild readings, the likelihood is the density of what is simulated', () => {
  const model = modelOf('range', { sigma: 0.1, outliers: 0.2 });
  const random = randomStream('wild');
  const errors = Array.from({ length: 20_000 }, () => model.sample(TARGET, SENSOR, random)[0] - 10);
  for (const reach of [0.1, 0.5, 5]) {
    const width = reach / 500;
    let mass = 0;
    for (let x = width / 2 - reach; x < reach; x += width) mass += width * Math.exp(logLikelihood(model, 10 + x));
    expect(Math.abs(errors.filter((error) => Math.abs(error) < reach).length / errors.length - mass)).toBeLessThan(
      0.015,
    );
  }
});
