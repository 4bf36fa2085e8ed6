import { expect, test } from 'vitest';
import { Belief, DECISIVE, EVIDENCE_STEPS } from '../../../src/core/estimation/belief.js';
import { expectClose } from '../../support/close.js';
import { FIELD, planOf, round, times } from '../../support/estimation.js';

// All are equally far from the field's centre.
const [EAST, WEST, NORTH, SOUTH] = [
  [3, 0],
  [-3, 0],
  [0, 3],
  [0, -3],
];
const at = (place, evidence = 0, changes = {}) => ({
  state: round(place, 0.01),
  evidence,
  penalty: 0,
  ...changes,
});
const placesOf = ({ hypotheses }) => hypotheses.map(({ state }) => state.mean);
function holding(...hypotheses) {
  return Object.assign(new Belief(hypotheses[0], { field: FIELD, learning: planOf(), sources: 1 }), { hypotheses });
}

test('a weight is the evidence, less the penalty, with the priors of the calibration and the place', () => {
  const belief = holding(at(EAST));
  expectClose(belief.logWeight(at([0, 0], 5, { penalty: 2, calibration: { logPrior: -0.5 } })), 2.5);
  // The tail is a power of the distance.
  const [near, far, further] = [3, 1e3, 1e6].map((x) => belief.logWeight(at([x, 0])));
  expect(near).toBeLessThan(0);
  expectClose(further / (belief.logWeight(at([1e9, 0])) + far), 0.5, 1e-4);
  expect(belief.logWeight(at([1e3, 0]), false)).toBe(0);
  expect(belief.logWeight(at(EAST, Number.NaN))).toBe(Number.NEGATIVE_INFINITY);
});

test('a place outside the area loses by its distance in deviations', () => {
  const belief = new Belief(at(EAST), {
    field: FIELD,
    learning: planOf(),
    sources: 1,
    area: [
      [-2, -9],
      [9, -9],
      [9, 9],
      [-2, 9],
    ],
  });
  expectClose(belief.logWeight(at(EAST)) - belief.logWeight(at(WEST)), 1 / 0.02 / 2);
});

test('a rival counts while it is close, and a mirror image must lose by the readings', () => {
  expect(holding(at(EAST)).hasRival(true)).toBe(false);
  expect([0.5, -0.5].map((by) => holding(at(EAST), at(WEST, by - DECISIVE)).hasRival(false))).toEqual([true, false]);
  expect([true, false].map((isMirrored) => holding(at(EAST), at([90, 0])).hasRival(isMirrored))).toEqual([true, false]);
});

test('errors that last widen a position, and so bring two places together', () => {
  const calibration = { biasCovariance: round(EAST, 4).covariance, logPrior: 0 };
  const belief = holding(at(EAST, 0, { calibration }), at(NORTH, 0, { calibration }));
  expectClose(belief.positionOf(belief.lead).covariance, round(EAST, 4.01).covariance);
  belief.observe([0, 0]);
  expect(placesOf(belief)).toEqual([EAST]);
});

test('a wide hypothesis does not swallow a sharp one', () => {
  const belief = holding({ ...at(EAST), state: round(EAST, 4) }, at(NORTH));
  belief.observe([0, 0]);
  expect(placesOf(belief)).toEqual([EAST, NORTH]);
});

test('a state is adrift if it is about as wide as the field, or as its distance', () => {
  const states = [round([0, 0], 15), round([0, 0], 17), round([50, 0], 100), round([50, 0], 1300)];
  expect(states.map((state) => holding(at(EAST)).isAdrift(state))).toEqual([false, true, false, true]);
});

test('where the level drifts, a wide state is adrift anywhere outside the field, and nowhere inside', () => {
  const belief = new Belief(at(EAST), { field: FIELD, learning: { level: { among: 'drifting' } }, sources: 1 });
  expect([50, 2].map((x) => belief.isAdrift(round([x, 0], 100)))).toEqual([true, false]);
});

test('a better place takes the lead, but not at once, and a ruled out one is dropped', () => {
  const belief = holding(at(EAST), at(WEST));
  const history = times(EVIDENCE_STEPS, () => {
    belief.observe([100, ...belief.hypotheses.slice(1).map(({ state }) => (state.mean === WEST ? 103 : 97))]);
    expect(belief.lead.evidence).toBe(0);
    return placesOf(belief);
  });
  expect([history[0], history[3], history.at(-1)]).toEqual([[EAST, WEST], [WEST, EAST], [WEST]]);
});

test('a slight edge never adds up to certainty, and old evidence fades', () => {
  const belief = holding(at(EAST), at(WEST, -2 * DECISIVE));
  for (let i = 0; i < 20 * EVIDENCE_STEPS; i++) belief.observe([0, -0.1]);
  expect(belief.hasRival(false)).toBe(true);
  expect(belief.hypotheses[1].evidence).toBeLessThan(-0.1);
});

test("one search cannot unseat the lead, unless it found the lead's own place or there is room for only one", () => {
  const admitted = (newcomer, sources = 1) => {
    const belief = new Belief(at(EAST), { field: FIELD, learning: planOf(), sources });
    belief.admit([newcomer], 50);
    return belief;
  };
  const belief = admitted(at(WEST, 900));
  expect(placesOf(belief)).toEqual([EAST, WEST]);
  expect(belief.hypotheses[1].evidence).toBeGreaterThan(0.9);
  expectClose(admitted(at(WEST, 47)).hypotheses[1].evidence, -3);
  expect(placesOf(admitted(at(WEST, 900), 2))).toEqual([WEST]);
  expect(placesOf(admitted(at([3.1, 0], 900)))).toEqual([[3.1, 0]]);
  expect(placesOf(admitted({ ...at(WEST, 50), state: round(WEST, 50) }))).toEqual([EAST]);
});

test('with no track the best few distinct places are kept, and the best has no penalty', () => {
  const belief = holding(at([9, 9]));
  const found = [at(SOUTH, 4), at(WEST, 5), at([3, 0.1], 9), at(NORTH, 9.5), at(EAST, 10)];
  belief.replace(found.map((each) => ({ ...each, penalty: 8 })));
  expect(placesOf(belief)).toEqual([EAST, NORTH, WEST]);
  expectClose(
    belief.hypotheses.map(({ evidence, penalty }) => [evidence, penalty]),
    [0, 0, -0.5, 0, -5, 0],
  );
});

test('a jump spends its penalty, and leaves the odds as they were', () => {
  const belief = holding(at(EAST), at(WEST, 11, { penalty: 8 }));
  belief.admit([], 0);
  expect(placesOf(belief)).toEqual([WEST, EAST]);
  expectClose(
    belief.hypotheses.map(({ evidence, penalty }) => [evidence, penalty]),
    [0, 0, -3, 0],
  );
});

test('with no track a worse place keeps what it has in penalty over the best', () => {
  const belief = holding(at([9, 9]));
  belief.replace([at(WEST, 0, { penalty: 8 }), at(EAST, 0, { penalty: 3 })]);
  expect(belief.hypotheses.map(({ penalty }) => penalty)).toEqual([0, 5]);
});
