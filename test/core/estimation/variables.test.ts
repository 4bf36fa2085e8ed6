import { expect, test } from 'vitest';
import { expectClose } from '../../support/close.js';
import { round, variablesOf } from '../../support/estimation.js';

test('the variables are the position, the velocity, what drifts, the level and the nuisances', () => {
  const variables = variablesOf({ usesVelocity: true, drifting: [{}], nuisances: ['reference', 'ping'] }, true, 3);
  expect(variables).toMatchObject({ velocityAt: 3, driftAt: 6, tracked: 7, levelAt: 7, nonlinear: 8, size: 10 });
  expect(variables.nuisanceAt('ping')).toBe(9);
  expect(variablesOf()).toMatchObject({ tracked: 2, nonlinear: 2, size: 2 });
});

test("a prior takes what is tracked from the state, and knows nothing of a ping's time", () => {
  const variables = variablesOf({ drifting: [{}], nuisances: ['ping'] }, true);
  const prior = variables.priorOf(round([1, 2, 3, 4, 9], 5), 7);
  expectClose([prior.mean, prior.covariance.slice(0, 4).map((row, i) => row[i])], [1, 2, 9, 0, 0, 5, 5, 5, 7]);
  expect([variables.isDiffuse(prior), variables.isDiffuse(round(prior.mean, 1e9))]).toEqual([true, false]);
  expect(variables.withoutLevel(round([1, 2, 3, 4, 5], 1)).mean).toEqual([1, 2, 3, 5]);
});

test('the rest of a state follows the variables through its correlation with them', () => {
  const covariance = [
    [2, 0, 4],
    [0, 1, -3],
    [4, -3, 20],
  ];
  const after = variablesOf().stateAfter({ mean: [1, 2, 10], covariance }, round([2, 3], 1e-9));
  expectClose([after.mean, after.covariance[2][2]], [2, 3, 10 + 2 - 3, 20 - 8 - 9], 1e-6);
});
