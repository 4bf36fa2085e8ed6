// Which keys are held and which are learned, at each sensor and in common.

import type { Component, LearningPlan } from '../../core/estimation/plan.js';
import { squaredDistance } from '../../core/math/matrix.js';
import { quantile } from '../../core/math/recent.js';
import { horizonKeys } from '../../core/models/bearing.js';
import {
  DISPLACEMENTS,
  type Measurement,
  type ModelParameters,
  type ScalarModel,
  SKEW,
  type Unknown,
} from '../../core/models/measurement.js';
import { defaultsOf, isBuiltIn, MEASUREMENTS } from '../../core/models/table.js';
import type { SensorSpec } from '../../core/peer/briefing.js';
import { averagingOf } from '../recording-keys.js';
import { usedComponents } from './components.js';
import { filterTraits, hasVelocity, RECORDED_VELOCITY_SIGMA, type Scenario } from './defaults.js';
import type { Layout, SensorRow } from './layout.js';

/** A tag is carried about this high. Sensors higher than any ceiling have their z above sea level. */
const CARRIED_METRES = 1;
export const HIGHEST_CEILING_METRES = 15;
const USUAL_DROP_METRES = 2;
/** Sensors this far apart stand on the ground, and what they follow in space is an aircraft. */
export const OUTDOOR_METRES = 30_000;
/** Level with the sensors, a height changes no distance at first and could not be learned. */
const LEAST_DROP_METRES = 0.5;
/** Among more sensors than this, their offsets hardly depend on each other, and a joint sum would be long. */
const MOST_JOINT_OFFSETS = 8;

/** A target whose motion is learned may cross the field in this time, though in no fewer steps, and no faster than an airliner. */
const CROSSING_SECONDS = 20;
const CROSSING_STEPS = 20;
const MOST_SPEED = 250;
/** A margin is at most this many of the smaller gaps between the outermost sensors and the next. */
const MOST_GAPS = 6;

export function usualSpeed(fieldMetres: number, stepSeconds: number): number {
  const speed = Math.max(RECORDED_VELOCITY_SIGMA, fieldMetres / CROSSING_SECONDS);
  return Math.min(speed, fieldMetres / (CROSSING_STEPS * stepSeconds), MOST_SPEED);
}

/** A usual search gets from anywhere in a field of this many sigmas to the noise. Near a mirror, two more passes halve the way left. */
const ROUGH_SIGMAS = 100;

/** Only built-in models can be calibrated, and only if all sensors have one and a reading is of one target. */
function calibrates({ learn, filter, measurement, sources }: Scenario, { sensors }: Layout): boolean {
  const builtIn = sensors.every(({ model = measurement.model }) => isBuiltIn(model));
  return learn && sources === 1 && builtIn && filterTraits(filter.name).learns === true;
}

/** Each sensor's model: its defaults, then the scenario's keys, then the sensor's own columns. */
export function modelsOf(scenario: Scenario, layout: Layout, values = 1): Array<Omit<SensorSpec, 'readingSize'>> {
  const {
    model: common,
    parameters: free,
    elevation = values === 2,
    reach,
    detection,
    clutter,
    ...keys
  } = scenario.measurement;
  const usual = defaultsOf(common, keys.speed ? { speed: keys.speed } : {});
  const isCalibrated = calibrates(scenario, layout);
  return layout.sensors.map(({ id, position, model = common, parameters: columns }: SensorRow) => {
    const learns = isCalibrated && Object.hasOwn(MEASUREMENTS, model);
    // The defaults of the scenario's model are in its own units, so they do not pass to a sensor with another.
    const given = Object.entries(keys).filter(
      ([key, value]) => value !== undefined && (model === common || value !== usual[key]),
    );
    const hasSecond = elevation && MEASUREMENTS[model]?.second !== undefined;
    const set = {
      ...Object.fromEntries(given),
      ...free,
      ...columns,
      ...(hasSecond && { elevation: 1 }),
      ...(layout.globe && model === 'bearing' && horizonKeys(layout.globe, layout.origin)),
    } as ModelParameters;
    const hasHeight = position.length > scenario.dimensions && (model !== 'bearing' || hasSecond);
    const surveySigma = columns.surveySigma ?? scenario.network.surveySigma ?? 0;
    // A time difference depends on its reference's place too, of which a sensor is only told what was stated.
    const isSurveyed = learns && surveySigma > 0 && MEASUREMENTS[model].label !== 'reference';
    const learnable = learns
      ? [
          ...MEASUREMENTS[model].unknowns.map(({ key }) => key),
          ...(MEASUREMENTS[model].skewSpread ? [SKEW] : []),
          'sigma',
          'outliers',
          ...(hasHeight ? ['height'] : []),
          ...(isSurveyed ? DISPLACEMENTS.slice(0, scenario.dimensions) : []),
        ]
      : [];
    const parameters = { outliers: 0, ...defaultsOf(model, set), ...set, ...(isSurveyed && { surveySigma }) };
    const held = [...Object.keys(set), ...(MEASUREMENTS[model]?.exact?.(parameters) ?? [])];
    return { id, position, model, parameters, learned: learnable.filter((key) => !held.includes(key)) };
  });
}

/** A note if some sensor has a `surveySigma`, and cannot learn where it is. */
export function idleSurvey({ network }: Scenario, layout: Layout, sensors: readonly SensorSpec[]): string[] {
  const isIdle = sensors.some(
    ({ learned }, k) =>
      (layout.sensors[k].parameters.surveySigma ?? network.surveySigma ?? 0) > 0 && !learned.includes(DISPLACEMENTS[0]),
  );
  return isIdle
    ? ['surveySigma has no effect here. It needs a filter that learns, and built-in models other than tdoa']
    : [];
}

export function learningPlan(
  scenario: Scenario,
  layout: Layout,
  sensors: readonly SensorSpec[],
  monitors: boolean,
  measurements: readonly Measurement[],
  named: readonly Component[],
): LearningPlan {
  const { model } = scenario.measurement;
  const isLearned = ({ key, spread }: Unknown): boolean =>
    spread > 0 && sensors.some((spec) => spec.model === model && spec.learned.includes(key));
  const offset: Unknown | undefined = MEASUREMENTS[model]?.unknowns[0];
  const fieldMetres = Math.sqrt(squaredDistance(layout.field.low, layout.field.high));
  const hasOffsets = sensors.some((spec) => spec.learned.includes(MEASUREMENTS[spec.model]?.unknowns[0].key));
  const isSurveyed = sensors.some(({ learned }) => learned.includes(DISPLACEMENTS[0]));
  const hasSkew = sensors.some(({ learned }) => learned.includes(SKEW));
  const raised = sensors.filter(({ learned }) => learned.includes('height'));
  const kind: ScalarModel | undefined = MEASUREMENTS[model];
  const labels = new Set(sensors.flatMap((spec) => MEASUREMENTS[spec.model]?.label ?? []));
  // All arrivals of a ping are off alike by the target's move since the step's middle, so that is no noise of each.
  const move = ((scenario.recording?.step ?? 0) * usualSpeed(fieldMetres, scenario.recording?.step ?? 1)) / 2;
  const isTimed = labels.has('ping') && hasVelocity(scenario) && move > MEASUREMENTS.toa.usualSigma(fieldMetres, 0);
  const { hasOdometry } = scenario.input;
  const hasClutter = Boolean(scenario.measurement.clutter);
  const hasShadowing = kind?.shadowing !== undefined;
  const areAlike = sensors.every((spec) => spec.model === model && offset && spec.learned.includes(offset.key));
  const usesVelocity = isTimed || measurements.some((measurement) => measurement.usesVelocity);
  const uses = usedComponents(scenario, named, measurements, usesVelocity);
  const isPlain = !(calibrates(scenario, layout) || labels.size > 0 || uses.length > 0 || hasOdometry);
  const unknowns = (kind?.unknowns.filter(isLearned) ?? []).map((unknown) => ({
    ...unknown,
    spread: unknown.spreadFor?.(fieldMetres, hasOdometry) ?? unknown.spread,
  }));
  const dimensions = scenario.sources * scenario.dimensions;
  return {
    monitors: monitors || !isPlain,
    calibrates: calibrates(scenario, layout),
    isPlain,
    nuisances: [...labels],
    uses,
    usesVelocity,
    isTimed,
    hasOdometry,
    hasClutter,
    lagSeconds: scenario.recording ? averagingOf(scenario.recording) / 2 : 0,
    finePasses: kind?.label
      ? Math.max(0, Math.round(2 * Math.log2(fieldMetres / kind.usualSigma(fieldMetres, 0) / ROUGH_SIGMAS)))
      : 0,
    fixes: dimensions + (kind?.usesVelocity ? dimensions : Number(kind?.label === 'ping')),
    model,
    drifting: unknowns.filter(({ driftSeconds }) => driftSeconds),
    common: [
      ...unknowns.filter(({ driftSeconds }) => !driftSeconds),
      ...(raised.length > 0 ? [heightUnder(raised)] : []),
    ],
    hasShadowing,
    hasCentroid: hasShadowing && areAlike && !hasOdometry && !hasClutter,
    isRelative: offset?.relative ?? false,
    level:
      offset && isLearned(offset)
        ? {
            among: offset.driftSeconds ? 'drifting' : 'common',
            jump: MEASUREMENTS[model].jumpSpread(fieldMetres) / offset.spread,
          }
        : undefined,
    surveyedAxes: isSurveyed ? scenario.dimensions : 0,
    surveyShift: isSurveyed
      ? 1 / sensors.reduce((sum, { parameters }) => sum + (parameters.surveySigma ?? 0) ** -2, 0)
      : 0,
    hasSkew,
    jointOffsets: (hasOffsets || isSurveyed || hasSkew) && sensors.length <= MOST_JOINT_OFFSETS ? sensors.length : 0,
    motion: scenario.motion.sigma === undefined,
    isAirborne: scenario.dimensions === 3 && fieldMetres >= OUTDOOR_METRES,
    sensors: sensors.length,
    margin: marginOf(sensors),
    fieldMetres,
  };
}

/**
 * Sensors that line up along the edges of their box stand at the walls. Scattered ones leave a gap between the outermost
 * and the next, and the walls are about as far out again, as in Robson and Whitlock's estimate of an endpoint.
 */
function marginOf(sensors: readonly SensorSpec[]): number {
  const usual = 1 / Math.max(sensors.length - 1, 3);
  if (sensors.length < 4) return usual;
  const gaps = [0, 1].flatMap((axis) => {
    const places = sensors.map(({ position }) => position[axis]).sort((a, b) => a - b);
    const [first, second, lastButOne, last] = [...places.slice(0, 2), ...places.slice(-2)];
    return [second - first, last - lastButOne].map((gap) => gap / (last - first || 1));
  });
  return Math.min(usual, MOST_GAPS * quantile(gaps, 1 / 3));
}

function heightUnder(sensors: readonly SensorSpec[]): Unknown {
  const level = sensors.reduce((sum, { position }) => sum + position[2], 0) / sensors.length;
  const drop = level < 0 || level > HIGHEST_CEILING_METRES ? USUAL_DROP_METRES : level - CARRIED_METRES;
  const least = drop < 0 ? -LEAST_DROP_METRES : LEAST_DROP_METRES;
  const mean = level - (Math.abs(drop) < LEAST_DROP_METRES ? least : drop);
  return { key: 'height', mean, spread: Math.max(CARRIED_METRES, drop / 3) };
}
