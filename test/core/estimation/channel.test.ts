import { expect, test } from 'vitest';
import { Channel, History } from '../../../src/core/estimation/channel.js';
import { evenPoints } from '../../../src/core/math/even-points.js';
import { addInformation, toGaussian, toInformation } from '../../../src/core/math/gaussian.js';
import { cholesky } from '../../../src/core/math/matrix.js';
import { allocatePoints, moments, transformPoints } from '../../../src/core/math/points.js';
import { normalise } from '../../../src/core/math/weights.js';
import { expectClose } from '../../support/close.js';
import { learnedModel, modelOf, round, SCAN, sampleAt } from '../../support/estimation.js';

const MODEL = modelOf(([x]) => x, 2);
const WALLED = modelOf(([x]) => x, 2, { isDelayed: true });
/** Its noise is held at 0.02. */
const bearingModel = (...held) => learnedModel('bearing', ['sigma', ...held]);
const POINT = round([0, 0], 1e-9);
const plain = (...values) => values.map((value) => ({ kind: 'plain', values: [value], delay: 0 }));
const stampOf = (step) => ({ step, scan: 0, position: [0, 0] });

/** A sample's factor over a region: its site, and the judgement that the site comes from. */
function weigh(value, { model = MODEL, around = POINT, damping = 0, isSearch = false, influence, ...sample } = {}) {
  const factor = new Channel(model, undefined).factorOf(sampleAt(value, sample), model, new History(), {
    ...SCAN,
    isSearch,
  });
  const { equation, suspects, score } = factor.siteOver(around, damping, influence);
  const { weighing, ...judgement } = factor.judge(around, damping, influence);
  return { ...judgement, ...equation, modes: weighing.modes, suspicion: suspects, logLikelihood: score };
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
  const model = WALLED;
  const before = weigh(value, { model, around: round([0, 0], 3) });
  const variance = 1 / (1 / 3 + before.weight);
  const around = round([variance * before.weight * (value - before.shift), 0], variance);
  const again = weigh(value, { model, around, influence: { leverage: before.weight * variance, shift: before.shift } });
  expectClose([again.modes, again.weight, again.shift], [before.modes, before.weight, before.shift]);
  expectClose(again.redundancy, variance / 3);
});

test("a wall's excess is in the reading's unit", () => {
  const { shift } = weigh(18, { model: WALLED });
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
  const settings = { model: bearingModel(), around: round([5, 0], 1e-9) };
  const [tracked, searched] = [false, true].map((isSearch) => weigh(0.15, { ...settings, isSearch }));
  expect([tracked.suspicion, searched.suspicion]).toEqual([0, 0]);
  expect(tracked.weight * 0.02 ** 2).toBeGreaterThan(0.5);
  expectClose(searched.weight * (0.02 ** 2 + searched.unlearned), 1, 0.05);
});

test('errors that last excuse a residual, by no more than the noise', () => {
  const soundness = (correlated) => {
    const model = bearingModel('bias');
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
  let step = 0;
  const suspicionOf = (value, posterior = POINT) => {
    channel.read(plain(value), stampOf(++step));
    return channel.review(MODEL, new History(), { ...SCAN, step }, { posterior }, isLeading).suspicion;
  };
  expect(suspicionOf(99)).toBe(1);
  expect(channel.noise.outliers > outliers).toBe(isLeading);
  expect([suspicionOf(98), suspicionOf(99)]).toEqual([1, isLeading ? 0 : 1]);
  // A value that has fitted is a reading wherever the track goes.
  expect([suspicionOf(0), suspicionOf(0, round([99, 0], 1))]).toEqual([0, 1]);
});

test('the last sample serves a search until the channel has fallen silent', () => {
  const channel = new Channel(MODEL, undefined);
  channel.read(plain(50), stampOf(1));
  channel.read(plain(3, 51), stampOf(2));
  const valueIn = (step, isSearch) => channel.sampleFor({ ...SCAN, step, isSearch })?.value;
  expect([valueIn(2, false), valueIn(3, false), valueIn(3, true), valueIn(40, true)]).toEqual([
    51,
    undefined,
    51,
    undefined,
  ]);
});

test('weighing changes nothing, so a factor gives the same site again', () => {
  const history = new History();
  const factor = new Channel(MODEL, undefined).factorOf(sampleAt(9), MODEL, history, SCAN);
  const first = structuredClone(factor.siteOver(POINT, 0));
  expect([factor.siteOver(POINT, 0), history]).toEqual([first, new History()]);
});

test('particles are weighed by the real likelihood, whose tails are heavy', () => {
  const factor = new Channel(MODEL, undefined).factorOf(sampleAt(0), MODEL, new History(), SCAN);
  const logs = new Float64Array(3);
  factor.addLogLikelihood(logs, [Float64Array.of(0, 2, 60), new Float64Array(3)], POINT);
  expectClose(logs[1] - logs[0], -0.5, 0.01);
  expect(logs[2] - logs[0]).toBeGreaterThan(-10);
});

test('a weak factor that is curved over the prediction has the moments of the exact posterior', () => {
  const [model, around] = [modelOf(([x, y]) => Math.hypot(x, y), 1.5), round([1, 0], 4)];
  const factor = new Channel(model, undefined).factorOf(sampleAt(0.5), model, new History(), SCAN);
  const posterior = toGaussian(addInformation(toInformation(around), factor.siteOver(around, 0).information));
  const points = transformPoints(evenPoints(2), cholesky(around.covariance), around.mean, allocatePoints(2, 144));
  const [logs, weights] = [new Float64Array(144), new Float64Array(144)];
  factor.addLogLikelihood(logs, points, around);
  normalise(logs, weights, 0);
  const exact = moments(points, weights);
  // A straight line would say nothing across the direction of the sensor.
  expect(exact.covariance[1][1]).toBeLessThan(2.5);
  expectClose([posterior.mean, posterior.covariance], [exact.mean, exact.covariance], 0.25);
});

test('a search counts what is not yet learned once', () => {
  const { logLikelihood, unlearned } = weigh(0, {
    model: bearingModel(),
    around: round([5, 0], 1e-9),
    isSearch: true,
  });
  const variance = 0.02 ** 2 + unlearned;
  const far = weigh(0.2, { model: bearingModel(), around: round([5, 0], 1e-9), isSearch: true });
  expect(Math.abs(logLikelihood - far.logLikelihood - 0.2 ** 2 / variance / 2)).toBeLessThan(0.1);
});
