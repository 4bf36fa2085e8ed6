import { expect, test } from 'vitest';
import { predictBy } from '../../../src/core/models/motion.js';
import { stepOf } from '../../../src/core/models/odometry.js';
import { expectClose } from '../../support/close.js';
import { round } from '../../support/estimation.js';

const STEP = { forward: 2, left: 0.5, turn: 0.4 };
const driven = (step) => ({ velocity: true, sigma: 0.1, odometry: { sigma: 0.02, step } });
/** At (1, 2), facing along y with a scale of 1.5, a drift of 0.2 rad/s, and turns that are a tenth short. */
const STATE = [1, 2, 9, 9, 0, 1.5, 0.2, 0.1];
const after = (state, step = STEP) => predictBy(stepOf(driven(step), 2, 0.5, state), round(state, 1e-9));

test('a step moves the target in its own frame, scaled, and turns it by the corrected angle', () => {
  const angle = 0.4 * 1.1 + 0.2 * 0.5;
  expectClose(after(STATE).mean, [0.25, 5, -1.5, 6, -1.5 * Math.sin(angle), 1.5 * Math.cos(angle), 0.2, 0.1]);
});

test('its transition is the slope of that', () => {
  const { transition } = stepOf(driven(STEP), 2, 0.5, STATE);
  for (const j of STATE.keys()) {
    const nudged = after(STATE.with(j, STATE[j] + 1e-6)).mean;
    const slopes = after(STATE).mean.map((value, i) => (nudged[i] - value) / 1e-6);
    expectClose(
      transition.map((row) => row[j]),
      slopes,
      1e-5,
    );
  }
});

test('its noise grows with the way driven, and turns the heading more than it scales it', () => {
  const [near, far] = [1, 4].map((forward) => after(STATE.with(6, 0), { forward, left: 0, turn: 0 }).covariance);
  expectClose([far[0][0] / near[0][0], far[4][4] / near[4][4]], [4, 4], 0.02);
  expect(far[5][5]).toBeLessThan(far[4][4] / 100);
});

test('in a gap the velocity moves the target, and the heading fades', () => {
  const { mean, covariance } = after(STATE, null);
  expectClose(mean.slice(0, 4), [5.5, 6.5, 9, 9]);
  expect(mean[5]).toBeLessThan(1.4);
  expect(covariance[4][4]).toBeGreaterThan(0.05);
});
