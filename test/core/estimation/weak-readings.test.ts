// Signal strengths say little, so the estimator must use all that it knows besides.
import { expect, test, vi } from 'vitest';
import { Reception } from '../../../src/core/estimation/calibration/sensitivity.js';
import { ReceivedPower } from '../../../src/core/estimation/centroid.js';
import { Channel } from '../../../src/core/estimation/channel.js';
import { audibility, Silence } from '../../../src/core/estimation/factors/silence.js';
import { tiltedSite } from '../../../src/core/estimation/factors/tilted.js';
import { Drift } from '../../../src/core/estimation/motion/drift.js';
import { rssi as rssiModel } from '../../../src/core/models/rssi.js';
import { expectClose } from '../../support/close.js';
import { average, learnedModel, planOf, round, SCAN, times } from '../../support/estimation.js';
import { examine } from '../../support/memory.js';
import { ring, scene, stroll } from '../../support/rooms.js';
import { testFirstOf } from '../../support/tiers.js';

const GRID = times(9, (k) => [5 * (k % 3), 4 * Math.floor(k / 3)]);
const rssi = (more) =>
  scene({ model: 'rssi', places: GRID, path: stroll(0.5), sigma: 3, step: 1, steps: 200, ...more });
const errorIn = ({ steps }, from, to) => Math.sqrt(average(steps.slice(from, to).map(({ error }) => error ** 2)));

test("a silence's site has the slope of its likelihood, which a lost packet bounds", () => {
  const silence = new Silence(0.8, true);
  const logAt = (residual) => silence.weigh(residual, 1).logLikelihood;
  const { precision, shift } = silence.weigh(0.3, 1);
  expectClose(precision * (shift - 0.3), (logAt(0.3001) - logAt(0.2999)) / 0.0002, 1e-6);
  expectClose([logAt(-50), logAt(50), audibility(0, 3)], [Math.log(0.2), 0, 0.5]);
});

/** Of the error where silence is heeded, to that where it is not. */
async function gainOn(recording) {
  const heeded = await examine(recording);
  const silenceOf = vi.spyOn(Reception.prototype, 'silenceOf').mockReturnValue(undefined);
  const ignored = await examine(recording);
  silenceOf.mockRestore();
  expect(heeded.misleading).toBe(0);
  return errorIn(heeded, 40) / errorIn(ignored, 40);
}

test('where receivers report only strong signals, their silence is evidence', async () => {
  expect(await gainOn(rssi({ reading: ({ value }) => (value > -71 ? value : undefined) }))).toBeLessThan(0.9);
});

test('where no floor has shown itself, only a long silence is evidence', () => {
  const model = learnedModel('rssi');
  const channel = new Channel(model, undefined);
  const reception = Object.assign(new Reception(), { shared: { floor: -80, isCensoring: false, reception: 0.5 } });
  channel.cadence.note(1);
  const factorIn = (step) =>
    reception.silenceOf(channel, model, { position: [0, 0] }, { ...SCAN, step, isSending: true });
  expect([factorIn(3), factorIn(20)]).toEqual([undefined, expect.anything()]);
});

test('packets that are lost at random are not mistaken for it', async () => {
  const reading = ({ value, random }) => (random.uniform() < 0.6 ? value : undefined);
  expect(await gainOn(rssi({ reading }))).toBeLessThan(1.05);
});

testFirstOf(['lean', 'lc-dpf'])('behind walls, the weighted centroid improves the track of %s', async (name) => {
  const reading = ({ value, clean }) => value + 0.6 * Math.min(0, clean + 70);
  const errorOverSeeds = async () => {
    const errors = [];
    for (const seed of [1, 2, 3, 4])
      errors.push(errorIn(await examine(rssi({ path: stroll(1), reading, seed }), { 'filter.name': name }), 40));
    return average(errors);
  };
  const drawn = await errorOverSeeds();
  const momentsAt = vi.spyOn(ReceivedPower.prototype, 'momentsAt').mockReturnValue({});
  const alone = await errorOverSeeds();
  momentsAt.mockRestore();
  expect(drawn / alone).toBeLessThan(0.95);
});

test('a person who has rested is followed as they walk on, inside the ellipse', async () => {
  const path = (time) => [1.5 + Math.min(Math.max(time - 120, 0), 7), 2];
  const { steps } = await examine(rssi({ path, steps: 150 }));
  expect(Math.max(...steps.slice(120).map(({ deviations }) => deviations))).toBeLessThan(5);
  expect(errorIn({ steps }, 132)).toBeLessThan(1.5);
});

test('three receivers and a target at rest give an ellipse that allows for shadowing', async () => {
  const reading = ({ k, value }) => value + [5, -4, 1][k];
  const { coverage, misleading } = await examine(rssi({ places: ring(3), path: () => [4, 3], sigma: 1.5, reading }));
  expect([coverage > 0.9, misleading]).toEqual([true, 0]);
});

test('a shift of half of the receivers is unlearned within a minute of its end', async () => {
  const reading = ({ k, n, value }) => value - (k % 2 === 0 && n > 60 && n < 160 ? 14 : 0);
  const [shifted, sound] = [await examine(rssi({ steps: 300, reading })), await examine(rssi({ steps: 300 }))];
  expect(errorIn(shifted, 220)).toBeLessThan(1.3 * errorIn(sound, 220));
  expect(shifted.steps.slice(220).every(({ trusted }) => trusted)).toBe(true);
});

test('a step that says nothing of the level shows no jump, although sampling noise has moved it', () => {
  const { drifting, level } = planOf('rssi', {
    drifting: [rssiModel.unknowns[0]],
    level: { among: 'drifting', jump: 0.7 },
  });
  const [predicted, posterior] = [round([0, 0, 0], 0.001), round([0, 0, 0.01], 0.0011)];
  expect(new Drift({ drifting, level }, 1).allowingForJump(predicted, posterior, 2)).toBe(posterior);
});

test.each([0.5, 1, 3])('convex factors at the power %d leave a fifth of what the prediction knows', (power) => {
  // The likelihood of a ring, seen from its centre.
  const weigh = (residual) => ({ logLikelihood: -(residual ** 2) / 2, precision: 1, shift: 0 });
  const ring = { at: ([x, y]) => 4 - 2 * Math.hypot(x, y), slopes: [0, 0], weigh };
  const { matrix } = tiltedSite(ring, round([0, 0], 1), 2, power, 4);
  expect(matrix[0][0]).toBeLessThan(0);
  expect(1 + 4 * matrix[0][0]).toBeGreaterThan(0.2 - 1e-9);
});

test('an exponent that walls have made steep is learned, although receivers drop weak signals', async () => {
  const reading = ({ clean, value }) => (clean > -76 ? value + 0.6 * (clean + 58) : undefined);
  const { learned } = await examine(rssi({ reading, steps: 300 }));
  expect(Math.abs(learned[0].exponent - 1.6 * 2.2)).toBeLessThan(0.4);
});

test('rough ranges that are a fifth too short have part of that learned as their scale', async () => {
  const reading = ({ clean, random }) => 0.8 * clean * Math.exp(0.2 * random.normal());
  const { learned } = await examine(scene({ places: ring(7), path: stroll(0.3), step: 1, steps: 300, reading }));
  expect(learned[0].scale).toBeLessThan(0.96);
});
