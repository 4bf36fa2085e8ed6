import { expect, test } from 'vitest';
import { Channel, Site } from '../../src/estimation/channel.js';
import { expectClose } from '../support/close.js';
import { learnedModel, modelOf, round, SITUATION, sampleAt } from '../support/estimation.js';

const MODEL = modelOf(([x]) => x, 2);
const POINT = round([0, 0], 1e-9);

function weigh(
  value,
  {
    model = MODEL,
    around = POINT,
    damping = 0,
    isSearch = false,
    site = new Site(model),
    channel = new Channel(model, undefined),
    ...sample
  } = {},
) {
  const weighed = channel.weigh(sampleAt(value, sample), site, around, { ...SITUATION, isSearch }, damping);
  return { ...site, ...weighed, site };
}

test('a sound sample has the weight and the likelihood of its noise, however wide the region', () => {
  for (const count of [1, 4]) {
    for (const around of [POINT, round([0, 0], 2)]) {
      const { weight, shift, suspicion, logLikelihood } = weigh(1, { around, count });
      const variance = 4 / count;
      expectClose([weight * variance, shift, suspicion], [1, 0, 0], 0.03);
      expect(Math.abs(logLikelihood + 0.5 / variance + Math.log(2 * Math.PI * variance) / 2)).toBeLessThan(0.05);
    }
  }
});

test('a wide region excuses a residual that a narrow one does not', () => {
  expect(weigh(30).suspicion).toBe(1);
  expect(weigh(30).weight).toBeLessThan(0.01);
  expect(weigh(30, { around: round([0, 0], 900) }).suspicion).toBe(0);
});

test.each([3, 9, 25])('a sample of %d does not vouch for itself in the next pass', (value) => {
  const model = modelOf(([x]) => x, 2, { isRange: true });
  const before = weigh(value, { model, around: round([0, 0], 3) });
  const variance = 1 / (1 / 3 + before.weight);
  const around = round([variance * before.weight * (value - before.shift), 0], variance);
  const again = weigh(value, { model, around, site: before.site });
  expectClose([again.modes, again.weight, again.shift], [before.modes, before.weight, before.shift]);
  expectClose(again.redundancy, variance / 3);
});

test("a wall's excess is in the reading's unit", () => {
  const { shift } = weigh(18, { model: modelOf(([x]) => x, 2, { isRange: true }) });
  expect(Math.abs(shift - 18)).toBeLessThan(4);
});

test('damping and curvature add to the noise', () => {
  const damped = weigh(30, { damping: 0.5, around: round([0, 0], 300) });
  expectClose(damped.weight * (4 + 0.5 * (900 + 300)), 1, 0.05);
  expect(damped.suspicion).toBe(0);
  const curved = weigh(3, { model: modelOf(([x]) => x * x, 2), around: round([0, 0], 3) });
  expectClose(curved.weight * (4 + 2 * 3 ** 2), 1, 0.05);
});

test('what is not yet learned excuses a residual, and costs weight only in a search', () => {
  const settings = { model: learnedModel('bearing'), around: round([5, 0], 1e-9) };
  const [tracked, searched] = [false, true].map((isSearch) => weigh(0.15, { ...settings, isSearch }));
  expect([tracked.suspicion, searched.suspicion]).toEqual([0, 0]);
  expect(tracked.weight * 0.02 ** 2).toBeGreaterThan(0.5);
  expectClose(searched.weight * (0.02 ** 2 + searched.unlearned), 1, 0.05);
});

test('errors that last excuse a residual, by no more than the noise', () => {
  const soundness = (correlated) => {
    const model = learnedModel('bearing', ['bias']);
    model.noise.correlated = correlated;
    return weigh(0.07, { model, around: round([5, 0], 1e-9) }).modes[0];
  };
  expect(soundness(1)).toBeGreaterThan(soundness(0) + 0.3);
  expectClose(soundness(50), soundness(1));
});

test('readings that were discarded make a sensor suspect', () => {
  expect(weigh(0, { discarded: 0.4 }).suspicion).toBe(0.4);
});

test.each([true, false])('only the lead teaches the noise, and marks a placeholder (leading: %s)', (isLeading) => {
  const channel = new Channel(MODEL, undefined);
  const { outliers } = channel.noise;
  const conclude = (value, around = POINT) => {
    const { site, modes } = weigh(value, { channel, around });
    const counts = channel.conclude(sampleAt(value), site, modes, isLeading);
    expect(site.modes).toBe(counts ? modes : undefined);
    return [counts, site.suspicion];
  };
  expect(conclude(99)).toEqual([true, 1]);
  expect(channel.noise.outliers > outliers).toBe(isLeading);
  expect(conclude(98)).toEqual([true, 1]);
  expect(conclude(99)).toEqual(isLeading ? [false, 0] : [true, 1]);
  // Where the value fits, it is a reading.
  expect(conclude(99, round([99, 0], 1))).toEqual([true, 0]);
  expect(conclude(0)).toEqual([true, 0]);
  expect(conclude(0, round([99, 0], 1))).toEqual([true, 1]);
});

test('the last sample outlasts a step with no reading, which counts towards a silence', () => {
  const channel = new Channel(MODEL, undefined);
  channel.read({ readings: [[50]], position: [0, 0] }, 1);
  channel.read({ readings: [[3], [51]], position: [0, 0] }, 2);
  channel.read({ readings: [], position: [0, 0] }, 40);
  expect(channel.sample).toMatchObject({ value: 51, step: 2 });
  expect([3, 40].map((step) => channel.cadence.isSilent(step))).toEqual([false, true]);
});

test('a search counts what is not yet learned once', () => {
  const { logLikelihood, unlearned } = weigh(0, {
    model: learnedModel('bearing'),
    around: round([5, 0], 1e-9),
    isSearch: true,
  });
  const variance = 0.02 ** 2 + unlearned;
  const far = weigh(0.2, { model: learnedModel('bearing'), around: round([5, 0], 1e-9), isSearch: true });
  expect(Math.abs(logLikelihood - far.logLikelihood - 0.2 ** 2 / variance / 2)).toBeLessThan(0.1);
});

test('its factor is taken out along the slopes that it had, and not those of the new linearisation', () => {
  const model = modelOf(([x, y]) => x + y);
  const site = Object.assign(new Site(model), { weight: 1, slopes: [1, 0] });
  const around = {
    mean: [0, 0],
    covariance: [
      [0.5, 0],
      [0, 100],
    ],
  };
  expect(weigh(3, { model, around, site })).toMatchObject({ redundancy: 0.5, suspicion: 0 });
});
