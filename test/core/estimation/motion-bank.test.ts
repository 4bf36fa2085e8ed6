import { expect, test } from 'vitest';
import { TunedMotion } from '../../../src/core/estimation/motion/tuned-motion.js';
import { addInformation, marginal, toGaussian, toInformation, withPosition } from '../../../src/core/math/gaussian.js';
import { randomStream } from '../../../src/core/math/random.js';
import { MOTIONS } from '../../../src/core/models/table.js';
import { expectClose } from '../../support/close.js';
import { planOf, round } from '../../support/estimation.js';

const NOISE = 0.05;

/** A Kalman filter with a noise of its own, which the bank watches. */
function scene({ model = 'constant-velocity', stepSeconds = 0.5, assumed = 1, biasSigma = 0, tells = true } = {}) {
  const settings = { model, dimensions: 2, stepSeconds, sigma: assumed, velocitySigma: 1 };
  const motion = MOTIONS[model].create(settings);
  const random = randomStream('bank');
  let state = round([0, 0, ...motion.restVariances.map(() => 0)], 1);
  const truth = state.mean.map(() => new Float64Array(1));
  const learning = planOf('range', { calibrates: biasSigma > 0 });
  const bank = new TunedMotion(motion, { motionSettings: settings, learning, prior: state });
  const sigmaNow = () => {
    bank.tune({});
    return bank.linear.sigma;
  };
  const [errors, kept] = [[0, 0], 1 - 1 / 32];
  const run = (steps, sigma) => {
    const moves = MOTIONS[model].create({ ...settings, sigma });
    for (let step = 0; step < steps; step++) {
      moves.advance(truth, random);
      for (const i of [0, 1]) errors[i] = kept * errors[i] + biasSigma * Math.sqrt(1 - kept * kept) * random.normal();
      const reading = round(
        errors.map((error, i) => truth[i][0] + error + NOISE * random.normal()),
        NOISE ** 2,
      );
      const predicted = motion.predict(state, random);
      state = withPosition(
        predicted,
        toGaussian(addInformation(toInformation(marginal(predicted, 2)), toInformation(reading))),
      );
      bank.learn(
        predicted,
        predicted,
        state,
        biasSigma > 0 && tells ? round([0, 0], biasSigma ** 2).covariance : undefined,
      );
    }
    return sigmaNow();
  };
  const move = (metres) => {
    truth[0][0] += metres;
    state = { ...state, mean: state.mean.with(0, state.mean[0] + metres) };
  };
  return { bank, sigmaNow, run, move, state: () => state };
}

/** The sigma of a rung, so that one filter of the bank is exact. */
const rung = (level, model, stepSeconds) =>
  (17 * 0.3 * 3 ** level) / (model === 'random-walk' ? Math.sqrt(stepSeconds) : stepSeconds ** 2);

test.each([
  ['constant-velocity', 0.2, -7],
  ['constant-velocity', 4, -3],
  ['random-walk', 0.1, -5],
  ['random-walk', 9, -2],
])('it finds the noise of a %s with steps of %d s', (model, stepSeconds, level) => {
  const sigma = rung(level, model, stepSeconds);
  expectClose(scene({ model, stepSeconds }).run(300, sigma) / sigma, 1, 0.3);
});

test("the filter's own noise does not matter", () => {
  expectClose(scene({ assumed: 0.02 }).run(60, 0.2) / scene({ assumed: 5 }).run(60, 0.2), 1, 1e-6);
});

test('it follows a target that changes its ways', () => {
  const { run } = scene();
  expect(run(300, 0.01)).toBeLessThan(0.03);
  expect(run(20, 2)).toBeGreaterThan(0.7);
  expect(run(150, 0.01)).toBeLessThan(0.05);
});

test('it starts on the cautious side of a walker, and learns nothing from a step with no readings', () => {
  const { bank, sigmaNow, state } = scene();
  const sigma = sigmaNow();
  // Over half a deviation of a prior that is a rung and a half wide more than doubles it.
  expect(sigma).toBeGreaterThan(0.6);
  expect(sigma).toBeLessThan(2);
  bank.learn(state(), state(), state());
  expectClose(sigmaNow(), sigma, 0.02);
});

test('errors that last are not taken for motion', () => {
  const [told, untold] = [true, false].map((tells) => scene({ biasSigma: 0.5, tells }).run(300, 0.01));
  expect(told).toBeLessThan(0.04);
  expect(untold).toBeGreaterThan(0.1);
});

test("a calibration's move is no motion", () => {
  const [still, moved] = [scene(), scene()];
  for (const { run } of [still, moved]) run(50, 0.02);
  moved.move(3);
  moved.bank.shift([3, 0]);
  expectClose(moved.run(5, 0.02), still.run(5, 0.02));
});

test('a restart goes on from a new place, with the old odds or with none', () => {
  const { bank, sigmaNow, run, move, state } = scene();
  const [usual, learned] = [sigmaNow(), run(100, 0.02)];
  move(30);
  bank.restart(state(), true);
  expect(sigmaNow()).toBe(learned);
  expect(run(5, 0.02)).toBeLessThan(0.2);
  bank.restart(state(), false);
  expectClose(sigmaNow(), usual);
});

test('a target at rest keeps enough noise to set off again, by the size of the errors that last', () => {
  const [small, large] = [0.01, 2].map((biasSigma) => {
    const { bank, run } = scene({ biasSigma });
    run(600, 1e-6);
    return bank.linear.extraNoise[0][0];
  });
  expect([small < 1e-3, large > 0.05]).toEqual([true, true]);
});
