import { expect, test } from 'vitest';
import { localAllReduce } from '../../../src/core/estimation/all-reduce.js';
import { Belief, newHypothesis } from '../../../src/core/estimation/belief.js';
import { JUMP_ODDS } from '../../../src/core/estimation/calibration/calibration.js';
import { Calibrator } from '../../../src/core/estimation/calibration/calibrator.js';
import { Predictor } from '../../../src/core/estimation/motion/predictor.js';
import { Search } from '../../../src/core/estimation/search.js';
import { Sensors } from '../../../src/core/estimation/sensors.js';
import { Lean } from '../../../src/core/filters/lean.js';
import { squaredDistance } from '../../../src/core/math/matrix.js';
import { ScalarMeasurement } from '../../../src/core/models/scalar-measurement.js';
import { SourceSum } from '../../../src/core/models/source-sum.js';
import { MEASUREMENTS, MOTIONS } from '../../../src/core/models/table.js';
import { expectClose } from '../../support/close.js';
import { finish, planOf, round, specOf, times } from '../../support/estimation.js';

const RING = [
  [-6, -6],
  [6, -6],
  [6, 6],
  [-6, 6],
  [0, 7],
  [7, 1],
  [-7, 0],
  [1, -7],
];
const LINE = [
  [-6, 0],
  [-2, 0],
  [1, 0],
  [4, 0],
  [6, 0],
];

/** A search on exact readings. `track` is where the target is taken to be. */
function scene({ places = RING, model = 'range', calibrates = false, sources = 1, track, ...changes } = {}) {
  const dimensions = 2 * sources;
  const field = round(
    times(dimensions, () => 0),
    16,
  );
  const motionSettings = { dimensions, stepSeconds: 1, sigma: 0.1, velocitySigma: 1 };
  const learning = planOf(model, { calibrates, motion: false, ...(!calibrates && { level: undefined }) });
  const context = {
    dimensions,
    sources,
    offsets: new Map(),
    motionSettings,
    motion: MOTIONS['random-walk'].create(motionSettings),
    warn: () => {},
    learning,
    field,
    prior: field,
    ...changes,
  };
  const single = new ScalarMeasurement(MEASUREMENTS[model], MEASUREMENTS[model].defaults);
  const measurement = sources > 1 ? new SourceSum(single, single.additive, sources) : single;
  const members = places.map((_, index) => ({ index, measurement, builtIn: specOf(model, index) }));
  const sensors = new Sensors(context, members, 0, false);
  const local = localAllReduce(places.length);
  const sums: string[] = [];
  const sum = (summand) => {
    sums.push(summand.phase);
    return local.sum(summand);
  };
  const network = { ...local, sum };
  const [predictor, calibrator] = [new Predictor(context), new Calibrator(context, network, sensors)];
  const belief = new Belief(newHypothesis(track ? round(track, 0.01) : context.prior, calibrator.blank()), context);
  const hear = (target, errorOf = () => 0) => {
    const observations = places.map((position, i) => ({
      position,
      readings: [[measurement.additive.expected(target, position)[0] + errorOf(i)]],
    }));
    sensors.observe(observations, sensors.step + 1);
    predictor.predict(belief, {});
  };
  const update = () => {
    const { tallies } = finish(new Lean(context, network).update({ belief, sensors, isSearching: false }));
    belief.observe(tallies.map(({ score }) => score));
  };
  return {
    search: new Search(context, network, sensors, belief, predictor),
    sensors,
    calibrator,
    belief,
    hear,
    update,
    sums,
  };
}

const missOf = ({ state }, target) => Math.sqrt(squaredDistance(target, state.mean));

test.each([
  ['range', [2, -3]],
  ['range', [-40, 25]],
  ['bearing', [3, 2]],
  ['bearing', [-14, -9]],
  ['amplitude', [4, 4]],
  ['amplitude', [-9, 4]],
])('by %s it finds a target at %j', (model, target) => {
  const { search, belief, hear } = scene({ model });
  hear(target);
  expect(finish(search.run(false))).toMatchObject({ heard: 8, suspects: 0 });
  expect(missOf(belief.lead, target)).toBeLessThan(0.2);
  expect(belief.hasRival(false)).toBe(false);
});

test('a wild reading is outvoted, and counted', () => {
  const { search, belief, hear } = scene();
  hear([2, -3], (i) => (i === 2 ? 9 : 0));
  expect(finish(search.run(false)).suspects).toBe(1);
  expect(missOf(belief.lead, [2, -3])).toBeLessThan(0.05);
});

test('it starts from all sides only if the first fit is strained, suspect or has too few sensors', () => {
  const cost = (target, places = RING, errorOf = () => 0) => {
    const { search, hear, sums } = scene({ places });
    hear(target, errorOf);
    finish(search.run(false));
    return sums.length;
  };
  const usual = cost([2, -3]);
  expect(cost([9, -9])).toBeGreaterThanOrEqual(2 * usual);
  expect(cost([2, -3], RING.slice(0, 4))).toBeGreaterThanOrEqual(2 * usual);
  expect(cost([2, -3], RING.slice(0, 7), (i) => (i < 2 ? 9 : 0))).toBeGreaterThanOrEqual(2 * usual);
});

test('a track that fits is kept, and one that does not gets a rival with the odds against a jump', () => {
  const { search, belief, hear, update } = scene({ track: [2, -3] });
  const { lead } = belief;
  hear([2, -3]);
  finish(search.run(true));
  expect(belief.hypotheses).toEqual([lead]);

  hear([-4, 4]);
  finish(search.run(true));
  expect(belief.lead).toBe(lead);
  expect(belief.hypotheses[1].penalty).toBe(JUMP_ODDS);
  hear([-4, 4]);
  update();
  expect(missOf(belief.lead, [-4, 4])).toBeLessThan(0.05);
});

test.each([0.6, 5])('it finds a level of %d m along with the place', (bias) => {
  const { search, belief, hear } = scene({ calibrates: true });
  hear([2, -3], () => bias);
  finish(search.run(false, belief.lead.calibration));
  const { calibration } = belief.lead;
  expect(missOf(belief.lead, [2, -3])).toBeLessThan(0.1);
  expect(Math.abs(calibration.models[0].parameters.bias - bias)).toBeLessThan(0.1);
});

test('it can forget a calibration that went wrong', () => {
  const isFresh = [true, false].map((forgets) => {
    const { search, belief, hear, calibrator } = scene({ calibrates: true, track: [-5, 5], places: RING.slice(0, 4) });
    const errors = { correlated: 0, soundness: 1, offsetVariance: 1, skewVariance: 1, scaleVariance: 1 };
    belief.lead.calibration.updateAt([-5, 5], new Map(), errors).conclude(round([0, 0, 0, 40], 1e-4));
    hear([2, -3]);
    finish(search.run(true, forgets ? calibrator.blank() : belief.lead.calibration));
    return belief.hypotheses.some(({ calibration }) => calibration.models[0].parameters.scale === 1);
  });
  expect(isFresh).toEqual([true, false]);
});

test('it tells two sources apart', () => {
  const places = times(25, (i) => [3 * (i % 5) - 6, 3 * Math.floor(i / 5) - 6]);
  const { search, belief, hear } = scene({ model: 'amplitude', sources: 2, places });
  hear([-4.5, 4, 4, -1.5]);
  finish(search.run(false));
  expect(Math.min(missOf(belief.lead, [-4.5, 4, 4, -1.5]), missOf(belief.lead, [4, -1.5, -4.5, 4]))).toBeLessThan(0.1);
});

function surveyed(settings, prepare = () => {}) {
  const parts = scene({ places: LINE, track: [1, 4], ...settings });
  parts.hear(parts.belief.lead.state.mean);
  prepare(parts);
  finish(parts.search.survey());
  return parts;
}

test('a survey finds the line of the sensors that agree, unless the prior has settled the side', () => {
  expectClose(surveyed({}).search.mirror.normal.map(Math.abs), [0, 1]);
  expect(surveyed({ prior: round([1, 4], 0.1) }).search.mirror).toBeUndefined();
  const places = [[0, 9], ...LINE];
  expect(surveyed({ places }).search.mirror).toBeUndefined();
  const suspect = ({ belief, sensors }) =>
    Object.assign(belief.lead.histories.of(sensors.all[0].channels[0]), { suspicion: 1 });
  expect(surveyed({ places }, suspect).search.mirror).toBeDefined();
});

test('a mirror image that fits becomes a rival, and is not tried twice', () => {
  const { search, belief, sums } = surveyed({});
  finish(search.tryMirror(false));
  expectClose(
    belief.hypotheses.map(({ state }) => state.mean),
    [1, 4, 1, -4],
    0.02,
  );
  expect(belief.hasRival(true)).toBe(true);
  sums.length = 0;
  finish(search.tryMirror(false));
  expect(sums).toEqual([]);
});

test.each([
  [
    {
      area: [
        [-9, 0],
        [9, 0],
        [9, 9],
        [-9, 9],
      ],
    },
    false,
    false,
  ],
  [{}, true, false],
  [{ track: [1, 0.3] }, true, true],
])('with %j an image is tried (only if near: %s): %s', (settings, ifNear, isTried) => {
  const { search, sums } = surveyed(settings);
  finish(search.tryMirror(ifNear));
  expect(sums.includes('search')).toBe(isTried);
});

test('a first search that leaves a narrow prior has the odds against a jump', () => {
  const winnerFrom = (prior) => {
    const { search, hear } = scene({ prior, places: LINE });
    hear([1, 9]);
    return finish(search.run(false));
  };
  // Only the prior tells the two sides apart.
  expect(missOf(winnerFrom(round([1, -5], 4)), [1, -9])).toBeLessThan(0.2);
  expect(missOf(winnerFrom(round([1, 5], 4)), [1, 9])).toBeLessThan(0.2);
});

test('another order of the sources is no rival', () => {
  const { belief } = scene({ model: 'amplitude', sources: 2 });
  const at = (mean) => newHypothesis(round(mean, 0.01));
  belief.replace([at([-3, 0, 3, 0]), at([3, 0, -3, 0])]);
  expect(belief.hypotheses).toHaveLength(1);
});

test('several sources have no mirror', () => {
  expect(surveyed({ model: 'amplitude', sources: 2, track: [1, 4, -3, 2] }).sums).toEqual([]);
});

test('a calibration that runs away starts afresh, and does not take the track with it', () => {
  const { belief, calibrator, sensors, hear } = scene({ calibrates: true, track: [1, 2] });
  hear([1, 2]);
  sensors.review(belief.hypotheses);
  const { calibration } = belief.lead;
  const updateAt = calibration.updateAt.bind(calibration);
  calibration.updateAt = (...given) => ({ ...updateAt(...given), conclude: () => [1e127, 0] });
  expect(finish(calibrator.calibrate(belief))).toEqual([]);
  expect([belief.lead.state.mean, belief.lead.calibration === calibration]).toEqual([[1, 2], false]);
});

test('a track of signal strengths outside a ring of receivers gets its inverse as a rival, and one inside costs nothing', () => {
  const places = times(8, (k) => [7 * Math.cos(k * 0.785), 7 * Math.sin(k * 0.785)]);
  const [power, exponent] = MEASUREMENTS.rssi.unknowns;
  const level = { among: 'drifting', jump: 0.7 };
  const learning = planOf('rssi', { drifting: [power], common: [exponent], level, motion: false });
  const tried = (track) => {
    const { search, belief, hear, sums } = scene({ model: 'rssi', learning, places, track });
    hear([3.5, 0]);
    finish(search.tryInverse());
    return { nearest: Math.min(...belief.hypotheses.map((each) => missOf(each, [3.5, 0]))), sums };
  };
  // The inverse is twice as far from every receiver, which a stronger signal makes up for.
  expect(tried([14, 0]).nearest).toBeLessThan(3);
  expect(tried([3, 0]).sums).toEqual([]);
});
