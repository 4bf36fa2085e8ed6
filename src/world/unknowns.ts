// Which keys are held and which are learned, at each sensor and in common.

import type { BlockName } from '../estimation/blocks.js';
import type { LearningPlan } from '../estimation/plan.js';
import { squaredDistance } from '../math/matrix.js';
import { horizonKeys } from '../models/bearing.js';
import { DISPLACEMENTS, type ModelParameters, type ScalarModel, type Unknown } from '../models/measurement.js';
import { defaultsOf, MEASUREMENTS } from '../models/table.js';
import type { SensorSpec } from '../peer/briefing.js';
import type { SensorRow } from '../readers/sensors.js';
import { averagingOf } from '../scenario/recording-keys.js';
import { filterTraits, hasVelocity, RECORDED_VELOCITY_SIGMA, type Scenario } from '../scenario/resolve.js';
import type { Layout } from './layout.js';

/** A tag is carried about this high. Sensors higher than any ceiling have their z above sea level. */
const CARRIED_METRES = 1;
const HIGHEST_CEILING_METRES = 15;
const USUAL_DROP_METRES = 2;
/** Level with the sensors, a height changes no distance at first and could not be learned. */
const LEAST_DROP_METRES = 0.5;
/** Among more sensors than this, their offsets hardly depend on each other, and a joint sum would be long. */
const MOST_JOINT_OFFSETS = 8;

/** A target whose motion is learned may cross the field in this time, though in no fewer steps, and no faster than an airliner. */
const CROSSING_SECONDS = 20;
const CROSSING_STEPS = 20;
const MOST_SPEED = 250;

export function usualSpeed(fieldMetres: number, stepSeconds: number): number {
  const speed = Math.max(RECORDED_VELOCITY_SIGMA, fieldMetres / CROSSING_SECONDS);
  return Math.min(speed, fieldMetres / (CROSSING_STEPS * stepSeconds), MOST_SPEED);
}

/** A usual search gets from anywhere in a field of this many sigmas to the noise. Near a mirror, two more passes halve the way left. */
const ROUGH_SIGMAS = 100;

/** Only built-in models can be calibrated, and only if all sensors have one and a reading is of one target. */
function calibrates({ learn, filter, measurement, sources }: Scenario, { sensors }: Layout): boolean {
  const builtIn = sensors.every(({ model = measurement.model }) => Object.hasOwn(MEASUREMENTS, model));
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
  const learns = calibrates(scenario, layout);
  return layout.sensors.map(({ id, position, model = common, parameters: columns }: SensorRow) => {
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
          'sigma',
          'outliers',
          ...(hasHeight ? ['height'] : []),
          ...(isSurveyed ? DISPLACEMENTS.slice(0, scenario.dimensions) : []),
        ]
      : [];
    const parameters = { outliers: 0, ...defaultsOf(model, set), ...set, ...(isSurveyed && { surveySigma }) };
    return { id, position, model, parameters, learned: learnable.filter((key) => !Object.hasOwn(set, key)) };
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
  usesVelocity: boolean,
): LearningPlan {
  const { model } = scenario.measurement;
  const isLearned = ({ key, spread }: Unknown): boolean =>
    spread > 0 && sensors.some((spec) => spec.model === model && spec.learned.includes(key));
  const offset: Unknown | undefined = MEASUREMENTS[model]?.unknowns[0];
  const fieldMetres = Math.sqrt(squaredDistance(layout.field.low, layout.field.high));
  const hasOffsets = sensors.some((spec) => spec.learned.includes(MEASUREMENTS[spec.model]?.unknowns[0].key));
  const isSurveyed = sensors.some(({ learned }) => learned.includes(DISPLACEMENTS[0]));
  const raised = sensors.filter(({ learned }) => learned.includes('height'));
  const kind: ScalarModel | undefined = MEASUREMENTS[model];
  const labels = new Set(sensors.flatMap((spec) => MEASUREMENTS[spec.model]?.label ?? []));
  // All arrivals of a ping are off alike by the target's move since the step's middle, so that is no noise of each.
  const move = ((scenario.recording?.step ?? 0) * usualSpeed(fieldMetres, scenario.recording?.step ?? 1)) / 2;
  const isTimed = labels.has('ping') && hasVelocity(scenario) && move > MEASUREMENTS.toa.usualSigma(fieldMetres, 0);
  const blocks: BlockName[] = [...labels, ...(usesVelocity || isTimed ? ['velocity' as const] : [])];
  const hasOdometry = scenario.recording?.odometry !== undefined;
  const leads = calibrates(scenario, layout) || blocks.length > 0 || hasOdometry;
  const dimensions = scenario.sources * scenario.dimensions;
  return {
    monitors: monitors || leads,
    calibrates: calibrates(scenario, layout),
    blocks,
    isPinged: sensors.every((spec) => MEASUREMENTS[spec.model]?.label === 'ping'),
    isTimed,
    hasOdometry,
    hasClutter: Boolean(scenario.measurement.clutter),
    lagSeconds: scenario.recording ? averagingOf(scenario.recording) / 2 : 0,
    leads,
    finePasses: kind?.label
      ? Math.max(0, Math.round(2 * Math.log2(fieldMetres / kind.usualSigma(fieldMetres, 0) / ROUGH_SIGMAS)))
      : 0,
    fixes: dimensions + (kind?.usesVelocity ? dimensions : Number(kind?.label === 'ping')),
    model,
    common: [
      ...(kind?.unknowns.filter(isLearned) ?? []).map((unknown) => ({
        ...unknown,
        spread: (hasOdometry && unknown.drivenSpread) || unknown.spread,
      })),
      ...(raised.length > 0 ? [heightUnder(raised)] : []),
    ],
    isRelative: offset?.relative ?? false,
    hasLevel: offset !== undefined && isLearned(offset),
    levelJump: offset ? MEASUREMENTS[model].jumpSpread(fieldMetres) / offset.spread : 0,
    surveyedAxes: isSurveyed ? scenario.dimensions : 0,
    jointOffsets: (hasOffsets || isSurveyed) && sensors.length <= MOST_JOINT_OFFSETS ? sensors.length : 0,
    motion: scenario.motion.sigma === undefined,
    fieldMetres,
  };
}

function heightUnder(sensors: readonly SensorSpec[]): Unknown {
  const level = sensors.reduce((sum, { position }) => sum + position[2], 0) / sensors.length;
  const drop = level < 0 || level > HIGHEST_CEILING_METRES ? USUAL_DROP_METRES : level - CARRIED_METRES;
  const least = drop < 0 ? -LEAST_DROP_METRES : LEAST_DROP_METRES;
  const mean = level - (Math.abs(drop) < LEAST_DROP_METRES ? least : drop);
  return { key: 'height', mean, spread: Math.max(CARRIED_METRES, drop / 3) };
}
