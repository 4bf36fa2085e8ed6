import { expect, test } from 'vitest';
import { NoiseModel, SHARES_READINGS, soundnessOf } from '../../../src/core/estimation/factors/noise.js';
import { expectClose } from '../../support/close.js';
import { times } from '../../support/estimation.js';

const first = (noise, residual, spread = 0, count = 1) => noise.weigh(undefined, residual, spread, count);
const after = (noise, residuals) =>
  residuals.reduce((last, residual) => noise.weigh(last?.modes, residual, 0, 1), undefined);
const teach = (noise, residuals) => {
  for (const residual of residuals) noise.learn(first(noise, residual).modes);
  return noise;
};

test.each([false, true])('the likelihood is a density, and the modes are chances (range: %s)', (isRange) => {
  const noise = new NoiseModel(isRange);
  for (const before of [undefined, first(noise, 9).modes]) {
    // Over a tangent, which reaches the Cauchy tail.
    const slices = times(4000, (i) => {
      const angle = Math.PI * ((i + 0.5) / 4000 - 0.5);
      const { logLikelihood } = noise.weigh(before, 20 * Math.tan(angle), 2, 3);
      return (Math.exp(logLikelihood) * 20 * Math.PI) / 4000 / Math.cos(angle) ** 2;
    });
    expectClose(
      slices.reduce((a, b) => a + b),
      1,
      1e-6,
    );
    expectClose(
      noise.weigh(before, 4, 2, 3).modes.reduce((a, b) => a + b),
      1,
    );
  }
});

test.each([
  [0, 1],
  [0, 4],
  [1, 1],
  [0.5, 2],
])('a sound reading has its Gaussian weight (spread %d, count %i)', (spread, count) => {
  const { precision, shift } = first(new NoiseModel(false), 0.3, spread, count);
  expectClose(precision * (spread + 1 / count), 1, 0.01);
  expectClose(shift, 0);
});

test('the further off an outlier is the less it pulls, and no value is ruled out', () => {
  const noise = new NoiseModel(false);
  const pulls = [2, 10, 100, 1e9].map((residual) => {
    const { precision, shift, logLikelihood } = first(noise, residual);
    expect(Number.isFinite(logLikelihood)).toBe(true);
    return precision * (residual - shift);
  });
  expect(pulls).toEqual(pulls.toSorted((a, b) => b - a));
  expect(pulls[1]).toBeGreaterThan(0);
  expect(pulls[1]).toBeLessThan(0.2);
  expect(pulls[3]).toBe(0);
});

test('only a range whose outliers are learned is expected to be long, and has that excess taken off', () => {
  const range = new NoiseModel(true);
  expect(first(range, 9).logLikelihood).toBeGreaterThan(first(range, -9).logLikelihood + 1);
  expect(Math.abs(first(range, 9).shift - 9)).toBeLessThan(2);
  expect(Math.abs(first(range, -9).shift)).toBeLessThan(3);
  for (const noise of [new NoiseModel(false), new NoiseModel(true, 0.1)]) {
    expectClose(first(noise, 9).logLikelihood, first(noise, -9).logLikelihood);
    expectClose(first(noise, 9).shift, 0);
  }
});

test('a mode persists, and yet one sound reading ends a far one', () => {
  const noise = new NoiseModel(true);
  expect(first(noise, 1.5).modes[0]).toBeGreaterThan(0.8);
  expect(after(noise, [4, 4, 4, 1.5]).modes[0]).toBeLessThan(0.3);
  expect(after(noise, [...times(50, () => 27), 0, 0]).modes[0]).toBeGreaterThan(0.9);
});

test('it learns the share of outliers and forgets it again, unless that is held', () => {
  const residuals = times(3 * SHARES_READINGS, (i) => (i % 4 ? 0 : 30));
  const noise = teach(new NoiseModel(false), residuals);
  expect(Math.abs(noise.outliers - 0.25)).toBeLessThan(0.04);
  const [fresh, sound] = [new NoiseModel(false), first(noise, 0).modes];
  expect(noise.weigh(sound, 30, 0, 1).logLikelihood).toBeGreaterThan(fresh.weigh(sound, 30, 0, 1).logLikelihood + 1);
  // A new hypothesis starts clean.
  expect(first(noise, 30)).toEqual(first(fresh, 30));
  expect(
    teach(
      noise,
      times(3 * SHARES_READINGS, () => 0),
    ).outliers,
  ).toBeLessThan(0.03);

  const held = teach(new NoiseModel(false, 0.1), residuals);
  expect(held.outliers).toBe(0.1);
  expect(held.weigh(sound, 30, 0, 1)).toEqual(new NoiseModel(false, 0.1).weigh(sound, 30, 0, 1));
  expect(first(held, 30).logLikelihood).toBeGreaterThan(first(fresh, 30).logLikelihood + 0.5);
});

test('no sensor is taken to be always right or always wrong', () => {
  expect(
    teach(
      new NoiseModel(false),
      times(3000, () => 0),
    ).outliers,
  ).toBeGreaterThan(1e-3);
  expect(
    teach(
      new NoiseModel(false),
      times(3000, () => 30),
    ).outliers,
  ).toBeLessThan(0.95);
  expect(first(new NoiseModel(false, 0), 30).logLikelihood).toBeGreaterThan(-15);
});

test.each([
  [true, 0, 0],
  [true, 3.5, 0.25],
  [true, -3.5, 0.5],
  [false, 3.5, 0.5],
  [true, 30, 1],
  [false, -30, 1],
])('suspicion (range: %s) of readings that are %d sigmas off is %d', (isRange, residual, suspicion) => {
  const noise = new NoiseModel(isRange);
  expect(
    noise.suspicionOf(
      after(
        noise,
        times(4, () => residual),
      ),
    ),
  ).toBe(suspicion);
});

test('a residual that the spread explains is not suspect, whatever came before it', () => {
  const noise = new NoiseModel(false);
  const { modes } = after(noise, [30, 30, 30]);
  expect([10, 2000].map((spread) => noise.suspicionOf(noise.weigh(modes, 30, spread, 1)))).toEqual([1, 0]);
});

test('a reading is as sound as the inverse of its mean square', () => {
  const soundness = (residual) =>
    soundnessOf(
      after(
        new NoiseModel(false),
        times(6, () => residual),
      ).modes,
    );
  expectClose(soundness(0), 1, 0.01);
  expectClose(soundness(-3.5), 0.1, 0.03);
  expect(soundness(1e6)).toBe(0);
});

test.each([9, -9, 27])('a range that stays %d sigmas off weighs by what is left of its mean square', (residual) => {
  const { precision } = after(
    new NoiseModel(true),
    times(8, () => residual),
  );
  const left = (residual / 2) ** 2 + Math.min(residual, 0) ** 2;
  expectClose(precision * left, 1, 0.25);
});

test.each([3, -3])('readings that are %d sigmas off are no outliers', (residual) => {
  const noise = new NoiseModel(false);
  for (let i = 0; i < SHARES_READINGS; i++)
    noise.learn(
      after(
        noise,
        times(6, () => residual),
      ).modes,
    );
  expect(Math.abs(noise.outliers)).toBeLessThan(0.05);
});
