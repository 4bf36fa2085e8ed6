import { expect, test } from 'vitest';
import { Misfit, ReceivedPower, withCentroid } from '../../../src/core/estimation/centroid.js';
import { expectClose } from '../../support/close.js';
import { round } from '../../support/estimation.js';

const PLAN = { fieldMetres: 12, sensors: 9 };
const centroidAt = (x) => ({ power: 3, powerX: (3 * x) / PLAN.fieldMetres, powerY: 0 });
const drawnBy = (position, x) => withCentroid(position, centroidAt(x), PLAN).mean[0] - position.mean[0];
function decibelsAfter(readings, latest?) {
  const power = new ReceivedPower(10);
  for (const reading of readings) power.note(reading);
  return 10 * Math.log10(power.momentsAt([5, 0], latest).power) - 60;
}

test('a wide track is drawn to the centroid and a sharp one is not, and neither gets surer', () => {
  const wide = round([0, 0], 4);
  expect(drawnBy(wide, 1)).toBeCloseTo(0.5, 2);
  expect(drawnBy(round([0, 0], 0.01), 1)).toBeLessThan(0.01);
  expectClose(withCentroid(wide, centroidAt(1), PLAN).covariance, wide.covariance);
});

test('a track that is far outside the receivers stays there, as does one that no receiver hears', () => {
  const outside = round([30, 0], 4);
  expect(Math.abs(drawnBy(outside, 0))).toBeLessThan(30 / 50);
  expect(withCentroid(outside, { power: 0, powerX: 0, powerY: 0 }, PLAN)).toBe(outside);
});

test('the misfit is that of the recent residuals, each of which is capped and counts once', () => {
  const misfitAfter = (decibels) => {
    const [power, misfit] = [new ReceivedPower(10), new Misfit()];
    const all = Array.from({ length: 200 }, (_, step) => {
      power.noteResidual(step, decibels);
      return misfit.after({ misfit: power.misfitIn(step + 1), fresh: 1 });
    });
    expect(power.misfitIn(201)).toBe(0);
    return all.at(-1);
  };
  expectClose([2.5, 5, -10, 1000].map(misfitAfter), [0.25, 1, 4, 16], 1e-3);
});

test('while the track fits badly the centroid counts for more, and the ellipse stretches towards it', () => {
  const [good, bad] = [0.1, 3].map((misfit) => withCentroid(round([0, 0], 4), centroidAt(1), PLAN, misfit));
  expectClose([good.mean[0], bad.mean[0]], [1 / 3, 5 / (5 + 4 / 3)], 1e-3);
  expectClose([good.covariance[0][0], bad.covariance[0][0], bad.covariance[1][1]], [4, 5, 4], 1e-3);
});

test('a receiver averages its noise, and follows a move at once', () => {
  const resting = Array.from({ length: 20 }, (_, n) => -70 + 2 * (-1) ** n);
  expect(Math.abs(decibelsAfter(resting) + 70)).toBeLessThan(0.5);
  expect(decibelsAfter([...resting, -52])).toBeGreaterThan(-54);
});

test('a wild reading cannot take the centroid over before it is reviewed, or overflow the sum after that', () => {
  expect(decibelsAfter([-80], 127)).toBeLessThan(-64);
  expect(decibelsAfter([65535])).toBeCloseTo(50);
});
