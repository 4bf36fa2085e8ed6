import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import {
  Calibration,
  JUMP_ODDS,
  LEAST_NOVELTY,
  MEMORY_WINDOWS,
  UNSEEN,
} from '../../../src/core/estimation/calibration/calibration.js';
import { LearnedModel } from '../../../src/core/estimation/calibration/learned-model.js';
import { addEquation } from '../../../src/core/estimation/update.js';
import { pack, toGaussian, toInformation, unpack } from '../../../src/core/math/gaussian.js';
import { addVectors, apply, trace } from '../../../src/core/math/matrix.js';
import { expectClose } from '../../support/close.js';
import { FIELD, planOf, specOf, times } from '../../support/estimation.js';

const SENSORS = [
  [-6, -6],
  [6, -6],
  [6, 6],
  [-6, 6],
  [0, 7],
  [7, 1],
];
const OFFSETS = [0.06, -0.05, 0.02, -0.04, 0.05, -0.04];
const ERRORS = { correlated: 0.2, soundness: 1, offsetVariance: 1, skewVariance: 1, scaleVariance: 1 };
const [SIGMA, WHITE] = [0.1, 0.001];
const VARIANCE = WHITE + ERRORS.correlated * SIGMA ** 2;
const PLACE = [3, -2];

function create(changes = {}) {
  const plan = planOf('range', changes);
  return new Calibration(
    plan,
    FIELD,
    times(6, (i) => new LearnedModel(specOf('range', i, ['sigma']), plan)),
  );
}

function digestsAt({ models }, place, changes = {}) {
  return new Map(
    models.map((model, i) => {
      const range = Math.hypot(...addVectors(place, SENSORS[i], -1));
      const expected = model.expected(place, SENSORS[i]);
      const jacobian = addVectors(place, SENSORS[i], -1).map((value) => value / range);
      const residual = 1.01 * range + 0.4 + OFFSETS[i] - expected;
      const calibrationJacobian = model.jacobian(place, SENSORS[i]);
      return [
        model,
        [{ residual, expected, jacobian, calibrationJacobian, sigma: SIGMA, white: WHITE, soundness: 1, ...changes }],
      ];
    }),
  );
}

function learn(calibration, place, errors = ERRORS, isProvisional = false) {
  const { prior, equations, conclude } = calibration.updateAt(
    place,
    digestsAt(calibration, place),
    errors,
    isProvisional,
  );
  const sum = pack(toInformation(prior));
  for (const { slopes, values } of equations) addEquation(sum, slopes[0], values[0], 1);
  return conclude(toGaussian(unpack(sum, prior.mean.length)));
}

/** One solve for the track's error, the bias, the scale and all offsets. */
function exact(offsetVariance) {
  const digests = [...digestsAt(create(), PLACE).values()].flat();
  const H = new Matrix(
    digests.map(({ jacobian, calibrationJacobian: [bias, scale, own] }, i) => [
      ...jacobian,
      bias,
      scale,
      ...times(6, (k) => (k === i ? own : 0)),
    ]),
  );
  const prior = Matrix.diag([1 / 16, 1 / 16, 1, 1, ...OFFSETS.map(() => 1 / offsetVariance)]);
  const information = H.transpose().mmul(H).div(VARIANCE).add(prior);
  const covariance = inverse(information);
  const mean = covariance
    .mmul(H.transpose())
    .mmul(Matrix.columnVector(digests.map(({ residual }) => residual / VARIANCE)));
  return { mean: mean.to1DArray(), covariance, information };
}

test.each([
  [0, 1],
  [6, 1],
  [0, 4],
  [6, 4],
])('a first window gives the exact posterior (%i joint offsets of variance %d)', (jointOffsets, offsetVariance) => {
  const calibration = create({ jointOffsets });
  learn(calibration, PLACE, { ...ERRORS, offsetVariance });
  const { mean, covariance } = exact(offsetVariance);
  for (const [i, { calibration: learned }] of calibration.models.entries()) {
    expectClose(learned.mean, [mean[2], mean[3], mean[4 + i]], 1e-6);
    expectClose(learned.covariance[2][2], covariance.get(4 + i, 4 + i), 1e-6);
  }
});

test("the position's move and its lasting error follow from that posterior", () => {
  const calibration = create({ jointOffsets: 6 });
  const move = learn(calibration, PLACE);
  const { mean, covariance, information } = exact(1);
  const given = inverse(information.subMatrix(0, 1, 0, 1));
  const gain = given.mmul(information.subMatrix(0, 1, 2, 9)).neg();
  expectClose(move, apply(gain.to2DArray(), mean.slice(2)), 1e-8);
  expectClose(calibration.varyingBias, Matrix.mul(given, UNSEEN), 1e-8);
  expectClose(calibration.biasCovariance, covariance.subMatrix(0, 1, 0, 1).add(Matrix.mul(given, UNSEEN - 1)), 1e-8);
  expectClose(calibration.levelVariance, 1 / inverse(covariance.subMatrix(2, 9, 2, 9)).get(0, 0), 1e-8);

  const unsound = create({ jointOffsets: 6 });
  learn(unsound, PLACE, { ...ERRORS, soundness: 0.5 });
  expectClose(trace(unsound.varyingBias) / trace(calibration.varyingBias), 4);
});

test.each([0, 6])("a tour of the field finds the scale and each sensor's bias (%i joint offsets)", (jointOffsets) => {
  const calibration = create({ jointOffsets });
  for (let i = 0; i < 80; i++) learn(calibration, [5 * Math.cos(2 * i), 5 * Math.sin(1.3 * i)]);
  const { models } = calibration;
  expectClose(
    models.map(({ parameters }) => parameters.bias),
    OFFSETS.map((offset) => 0.4 + offset),
    0.025,
  );
  expectClose(models[0].parameters.scale, 1.01, 0.002);
});

test('a window counts as far as the target has moved, and errors that last do not average out', () => {
  const calibration = create({ jointOffsets: 6 });
  learn(calibration, PLACE);
  // A range's slope against the position has a length of 1.
  const weightAt = (place, changes = {}) => {
    const [[x, y]] = calibration.updateAt(place, digestsAt(calibration, place, changes), ERRORS).equations[0].slopes;
    return (x * x + y * y) * VARIANCE;
  };
  expectClose([weightAt(PLACE), weightAt([-9, 9])], [LEAST_NOVELTY, 1]);
  expectClose(weightAt([4, -2]) / weightAt([3.5, -2]), 2);
  expectClose(weightAt([-9, 9], { soundness: 0.25 }), 0.25);
  // The window took the noise for half of what it is now known to be.
  expectClose(weightAt([-9, 9], { sigma: SIGMA / 2 }), VARIANCE / (4 * WHITE + (ERRORS.correlated * SIGMA ** 2) / 4));
  const before = trace(calibration.varyingBias);
  learn(calibration, PLACE);
  expectClose(trace(calibration.varyingBias) / before, 1, 0.01);
});

test('what was learned fades towards the prior', () => {
  const calibration = create({ jointOffsets: 6 });
  const errors = { ...ERRORS, offsetVariance: 4 };
  learn(calibration, PLACE, errors);
  const { covariance } = exact(4);
  const known = inverse(covariance.subMatrix(2, 9, 2, 9));
  const prior = Matrix.diag([1, 1, ...OFFSETS.map(() => 1 / 4)]);
  const faded = new Matrix(toInformation(calibration.updateAt([-9, 9], new Map(), errors).prior).matrix);
  expectClose(faded.subMatrix(2, 9, 2, 9), known.mul(1 - 1 / MEMORY_WINDOWS).add(prior.div(MEMORY_WINDOWS)), 1e-8);
});

test.each([0, 6])('a provisional window is used, and the next one replaces it (%i joint offsets)', (jointOffsets) => {
  const [plain, tentative] = [create({ jointOffsets }), create({ jointOffsets })];
  learn(tentative, [-4, 4], ERRORS, true);
  expect(tentative.models[0].parameters.bias).toBeGreaterThan(0.2);
  for (const each of [plain, tentative]) learn(each, PLACE);
  const [ours, theirs] = [tentative, plain].map(({ models }) => models[0].calibration);
  expectClose([ours.mean, ours.covariance], [theirs.mean, theirs.covariance], 1e-5);
});

test('a provisional window is not stored', () => {
  const calibration = create();
  learn(calibration, PLACE);
  const { shared, offsetVariance } = calibration.save();
  learn(calibration, [-4, 4], { ...ERRORS, offsetVariance: 50 }, true);
  expect(calibration.save()).toMatchObject({ shared, offsetVariance });
});

test("a branch moves its own level, and the search's guess is no evidence", () => {
  const [plain, trunk] = [create(), create()];
  const branch = trunk.branch(3, 0);
  expectClose(
    [branch, trunk].map(({ models }) => models[0].parameters.bias),
    [1.5, 0],
  );
  for (const place of [PLACE, [-4, 4]]) {
    for (const each of [plain, branch]) learn(each, place);
    expectClose(branch.models[0].calibration.mean, plain.models[0].calibration.mean, 1e-5);
  }
  const jumped = trunk.branch(0, 9);
  expectClose([jumped.levelVariance, jumped.models[0].calibration.covariance[0][0]], [10, 10]);
  expect(create({ level: undefined }).branch(3, 9).models[0].parameters.bias).toBe(0);
});

test('a level is usual, has jumped against the odds, or is implausible', () => {
  const at = (level, levelJump = 7) => create({ level: { among: 'common', jump: levelJump } }).branch(level, 0);
  expectClose([at(2).logPrior, at(-10).logPrior], [-2, -JUMP_ODDS - 100 / (2 * 50)]);
  expect([10, 30, -30].map((level) => at(level).isPlausibleAt([]))).toEqual([true, false, false]);
  const calibration = create();
  calibration.models[3].adopt({ ...calibration.models[3].calibration, mean: [0, 40, 0] });
  expect(calibration.isPlausibleAt([])).toBe(false);
});

test('an offset that its prior takes back returns to the residual', () => {
  const calibration = create();
  const values = () =>
    calibration
      .updateAt(PLACE, digestsAt(calibration, PLACE), { ...ERRORS, offsetVariance: 1e-9 })
      .equations.map(({ values, slopes: [[x, y]] }) => values[0] / Math.hypot(x, y));
  const before = values();
  learn(calibration, PLACE);
  expectClose(values(), before, 1e-6);
});

test('with nothing in common, only offsets are learned and the position stays', () => {
  const calibration = create({ common: [], level: undefined });
  expectClose(learn(calibration, PLACE), [0, 0]);
  expectClose(calibration.biasCovariance, calibration.varyingBias);
  expect(calibration.models[0].parameters.bias).toBeGreaterThan(0.05);
});

test('once many sensors have shifted, what was learned gives way to the latest residuals', () => {
  const [steady, shifted] = [false, true].map((hasShifted) => {
    const calibration = create({ jointOffsets: 6 });
    for (let i = 0; i < 40; i++) learn(calibration, [5 * Math.cos(2 * i), 5 * Math.sin(1.3 * i)]);
    const { prior } = calibration.updateAt(PLACE, new Map(), { ...ERRORS, hasShifted });
    return prior.covariance[2][2];
  });
  expect(shifted).toBeGreaterThan(3 * steady);
});

test('under shadowing, a target at the walls was probably nearer to the centre than its track was', () => {
  const errorAt = (place, calibration) => calibration.updateAt(place, digestsAt(calibration, place), ERRORS).prior.mean;
  const [atWall, inMiddle] = [6, 1].map((x) => errorAt([x, 0], create({ hasShadowing: true }))[0] / x);
  expect([atWall < -0.5, inMiddle > -0.05]).toEqual([true, true]);
  expectClose(errorAt([6, 0], create()).slice(0, 2), [0, 0]);
});
