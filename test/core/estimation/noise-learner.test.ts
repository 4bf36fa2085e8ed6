import { expect, test } from 'vitest';
import { localAllReduce } from '../../../src/core/estimation/all-reduce.js';
import { UNSEEN } from '../../../src/core/estimation/calibration/calibration.js';
import { LearnedModel } from '../../../src/core/estimation/calibration/learned-model.js';
import { NoiseLearner } from '../../../src/core/estimation/calibration/noise-learner.js';
import { expectClose } from '../../support/close.js';
import { finish, planOf, round, specOf, times } from '../../support/estimation.js';

function network(kinds = ['range', 'range', 'range']) {
  const models = kinds.map((kind, i) => new LearnedModel(specOf(kind, i), planOf(kinds[0])));
  for (const [i, model] of models.entries()) model.meet(10 ** i);
  const learner = new NoiseLearner(localAllReduce(models.length), planOf('range'));
  const learn = (windows, of) => {
    const digests = models.map((model, i) => {
      const { sigma = 0.1, expected = 7, ...changes } = of(i);
      const usual = {
        freedom: 30,
        correlation: 0,
        soundness: 1,
        mostSigma: 100,
        calibrationJacobian: [0.5, 0.1, 0.05],
      };
      return [
        model,
        { ...usual, sigma, regressors: model.noiseRegressors(expected), logSigma: Math.log(sigma), ...changes },
      ];
    });
    for (let i = 0; i < windows; i++)
      finish(learner.learn(models, new Map(digests.map(([model, digest]) => [model, [digest]]))));
  };
  return { models, learner, learn };
}

test('sensors of one model start from the geometric mean of their sigmas', () => {
  const { models, learner } = network(['amplitude', 'amplitude', 'amplitude', 'range']);
  const [, middle, , other] = models.map((model) => model.sigmaAt(1));
  finish(learner.start(models));
  expectClose(
    models.map((model) => model.sigmaAt(1)),
    [middle, middle, middle, other],
  );
});

test('they pool their windows by freedom, and a sensor of another model learns alone', () => {
  const { models, learn } = network(['bearing', 'bearing', 'range-rate']);
  learn(
    1,
    (i) =>
      [
        { sigma: 2, freedom: 300 },
        { sigma: 32, freedom: 100 },
        { sigma: 0.3, freedom: 300 },
      ][i],
  );
  expectClose(
    models.map((model, i) => model.sigmaAt(0) / [4, 4, 0.3][i]),
    [1, 1, 1],
    0.01,
  );
  expectClose(1 / models[0].noise.known.covariance[0][0], 1 + 2 * 400);
});

test('it learns how the noise grows with the range', () => {
  const { models, learn } = network();
  const sigmaAt = (range) => 0.1 * Math.exp(0.6 * models[0].noiseRegressors(range)[1]);
  learn(30, (i) => ({ expected: [1, 6, 25][i], sigma: sigmaAt([1, 6, 25][i]), freedom: 300 }));
  expectClose(
    [1, 25].map((range) => models[1].sigmaAt(range) / sigmaAt(range)),
    [1, 1],
    0.03,
  );
});

test('one window does not undo many, but old noise is forgotten', () => {
  const { models, learn } = network();
  learn(100, () => ({ sigma: 0.1 }));
  learn(1, () => ({ sigma: 1 }));
  expect(models[0].sigmaAt(7)).toBeLessThan(0.15);
  learn(100, () => ({ sigma: 1 }));
  expectClose(models[0].sigmaAt(7), 1, 0.05);
});

test('it learns how much of the noise lasts, which is never nothing, and how sound readings are', () => {
  const { models, learner, learn } = network();
  learn(1, (i) => ({ correlation: [0.8, 0.4, 0.4][i], freedom: [20, 10, 10][i], soundness: [1, 0.5, 0.3][i] }));
  expectClose([learner.correlated, models[2].noise.correlated, learner.soundness], [0.6, 0.6, 0.6]);
  learn(1, () => ({ correlation: 0.2 }));
  expectClose([learner.correlated, learner.soundness], [0.4, 0.8]);
  learn(60, () => ({ correlation: -0.5 }));
  expect(learner.correlated).toBeGreaterThan(0.01);
});

test('offsets spread as far as they and the lasting errors show, within what could be noise', () => {
  const { models, learner, learn } = network();
  learn(1, () => ({ sigma: 0.01, correlation: 0.5 }));
  expect(learner.offsetVariance).toBe(1);
  for (const model of models) model.adopt(round([0, 0, 3], 1));
  learn(1, () => ({ sigma: 0.2, correlation: 0.5 }));
  expectClose(learner.offsetVariance, UNSEEN * 9 + 0.5 * (0.2 / 0.05) ** 2);
  learn(1, () => ({ mostSigma: 0.1 }));
  expectClose(learner.offsetVariance, (0.1 / 0.05) ** 2);
  learn(1, () => ({ calibrationJacobian: [0, 0, 0] }));
  expect(learner.offsetVariance).toBe(1);
});

test('a window with no readings changes nothing', () => {
  const { models, learner } = network();
  const state = () => [
    learner.correlated,
    learner.soundness,
    learner.offsetVariance,
    times(3, (i) => models[i].sigmaAt(7)),
  ];
  const before = state();
  finish(learner.learn(models, new Map()));
  expect(state()).toEqual(before);
});

test('one or two sensors that shift are at fault, and three have outlived the calibration', () => {
  const { learner, learn } = network(times(6, () => 'range'));
  const hasShifted = (count) => {
    learn(1, (i) => ({ shift: i < count ? 1 : undefined }));
    return learner.hasShifted;
  };
  expect([2, 3, 0].map(hasShifted)).toEqual([false, true, false]);
});
