import { expect, test } from 'vitest';
import { LearnedModel } from '../../../src/core/estimation/calibration/learned-model.js';
import { heldModels } from '../../../src/core/estimation/sensor-model.js';
import { bearing } from '../../../src/core/models/bearing.js';
import { ScalarMeasurement } from '../../../src/core/models/scalar-measurement.js';
import { expectClose } from '../../support/close.js';
import { learnedModel, planOf, round, specOf } from '../../support/estimation.js';

const [TARGET, SENSOR] = [
  [4, 6],
  [1, 2],
];

test('a held model is taken apart into values with independent noise', () => {
  const noise = {
    expected: (target) => target,
    difference: (a, b) => a.map((value, i) => value - b[i]),
    covariance: [
      [4, 2],
      [2, 10],
    ],
  };
  const models = heldModels(noise);
  // The second is what the first does not predict of it.
  expectClose(
    models.map((model) => [
      model.componentOf([2, 7]),
      model.expected(TARGET, SENSOR),
      model.sigmaAt(0),
      model.residual(9, 2),
    ]),
    [2, 4, 2, 7, 6, 4, 3, 7],
  );
  const [angle] = heldModels(new ScalarMeasurement(bearing, bearing.defaults).additive);
  expectClose(angle.residual(3, -3), 6 - 2 * Math.PI);
});

test("a calibration is in spreads, and a sensor's own offset adds to the common and the inherited one", () => {
  const model = new LearnedModel(specOf(), planOf(), 4);
  model.adopt(round([1, -2, 3], 1));
  const bias = 0.5 + (3 + 4) * 0.05;
  expectClose([model.parameters.bias, model.parameters.scale, model.own.mean], [bias, 0.96, 3]);
  expectClose(model.expected(TARGET, SENSOR, undefined, undefined, -2), 0.96 * 5 + bias - 2 * 0.5);
  expectClose(model.jacobian(TARGET, SENSOR), [0.5, 0.1, 0.05], 1e-6);
});

test('a relative level multiplies', () => {
  const model = learnedModel('amplitude');
  model.adopt(round([0.2, 0, 0], 1));
  expectClose(model.expected(TARGET, SENSOR, undefined, undefined, 0.4), (10 * Math.exp(5 * 0.6)) / 25);
});

test('a key that is set stays, and a sensor of another model shares nothing', () => {
  const held = learnedModel('range', ['bias']);
  held.adopt(round([1, 1, 1], 1));
  expectClose(
    [held.expected(TARGET, SENSOR, undefined, undefined, 3), held.jacobian(TARGET, SENSOR)],
    [5.1, 0, 0.1, 0],
    1e-6,
  );
  expectClose(new LearnedModel(specOf('range'), planOf('rssi')).jacobian(TARGET, SENSOR), [0, 0, 0.5], 1e-6);
});

test('a copy has its own calibration, and shares the noise', () => {
  const model = learnedModel();
  const copy = model.copy();
  copy.adopt(round([2, 0, 0], 1));
  copy.meet(5);
  expectClose([model.expected(TARGET, SENSOR), copy.expected(TARGET, SENSOR)], [5, 6]);
  expect(model.noise.known).toBeDefined();
});

test('only a learned key can be implausible, on either side', () => {
  const isPlausible = (spreads) => {
    const model = learnedModel();
    model.adopt(round([0, spreads, 0], 1));
    return model.isPlausibleAt([]);
  };
  expect([-30, 0, 30].map(isPlausible)).toEqual([false, true, false]);
  const spec = { ...specOf('range', 0, ['scale']), parameters: { sigma: 1, bias: 0, scale: 3 } };
  expect(new LearnedModel(spec, planOf()).isPlausibleAt([])).toBe(true);
});

test('the first reading sets sigma, in proportion only for a signal with no scale', () => {
  const sigmaAfter = (model, ...readings) => {
    for (const reading of readings) model.meet(reading);
    return model.sigmaAt(5);
  };
  expectClose(sigmaAfter(learnedModel('amplitude'), 20, 900) / sigmaAfter(learnedModel('amplitude'), 2), 10);
  expect(sigmaAfter(learnedModel('amplitude'), 2)).toBeGreaterThan(learnedModel('amplitude').usualSigmaAt(2));
  expectClose(sigmaAfter(learnedModel('amplitude'), 0), specOf('amplitude').parameters.sigma);
  // Shadowing adds to it.
  expectClose(sigmaAfter(learnedModel('rssi'), -60), Math.hypot(learnedModel('rssi').usualSigmaAt(-60) / 2, 5));
});

test("only a range's learned noise grows with it", () => {
  const growth = (model) => {
    model.noise.known = round([0, 1], 1);
    return model.sigmaAt(2000) / model.sigmaAt(1000);
  };
  expectClose([learnedModel(), learnedModel('rssi'), learnedModel('range', ['sigma'])].map(growth), [2, 1, 1], 0.01);
  const held = learnedModel('range', ['sigma']);
  held.noise.known = round([3, 0], 1);
  expect(held.sigmaAt(5)).toBe(held.spec.parameters.sigma);
  const model = learnedModel();
  expectClose([model.usualSigmaAt(1), model.usualSigmaAt(170) / 10], [model.usualSigmaAt(17), model.usualSigmaAt(17)]);
});

test("a sensor of another model still shares the target's height", () => {
  const plan = planOf('rssi', { common: [{ key: 'height', mean: 1, spread: 0.5 }] });
  const model = new LearnedModel({ ...specOf(), learned: ['height'] }, plan);
  model.adopt(round([2, 0], 1));
  expectClose(model.expected([4, 0], [0, 0, 5]), 5);
});

test('noise has a size before any reading, and stops falling near the sensor', () => {
  const model = learnedModel();
  expectClose(model.sigmaAt(5), model.usualSigmaAt(5) / 2);
  model.noise.known = round([0, 1], 1);
  expectClose(model.sigmaAt(0) / model.sigmaAt(0.01), 1, 0.05);
});
