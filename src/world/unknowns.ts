// Which keys are held and which are learned, at each sensor and in common.

import type { LearningPlan } from '../estimation/plan.js';
import { squaredDistance } from '../math/matrix.js';
import type { ModelParameters, Unknown } from '../models/measurement.js';
import { defaultsOf, MEASUREMENTS } from '../models/table.js';
import type { SensorSpec } from '../peer/briefing.js';
import type { SensorRow } from '../readers/sensors.js';
import { filterTraits, type Scenario } from '../scenario/resolve.js';
import type { Layout } from './layout.js';

/** A tag is carried about this high. Sensors higher than any ceiling have their z above sea level. */
const CARRIED_METRES = 1;
const HIGHEST_CEILING_METRES = 15;
const USUAL_DROP_METRES = 2;
/** Level with the sensors, a height changes no distance at first and could not be learned. */
const LEAST_DROP_METRES = 0.5;
/** Among more sensors than this, their offsets hardly depend on each other, and a joint sum would be long. */
const MOST_JOINT_OFFSETS = 8;

/** Only built-in models can be calibrated, and only if all sensors have one and a reading is of one target. */
function calibrates({ learn, filter, measurement, sources }: Scenario, { sensors }: Layout): boolean {
  const builtIn = sensors.every(({ model = measurement.model }) => Object.hasOwn(MEASUREMENTS, model));
  return learn && sources === 1 && builtIn && filterTraits(filter.name).learns === true;
}

/** Each sensor's model: its defaults, then the scenario's keys, then the sensor's own columns. */
export function modelsOf(scenario: Scenario, layout: Layout, values = 1): Array<Omit<SensorSpec, 'readingSize'>> {
  const { model: common, parameters: free, elevation = values === 2, ...keys } = scenario.measurement;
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
    } as ModelParameters;
    const hasHeight = position.length > scenario.dimensions && (model !== 'bearing' || hasSecond);
    const learnable = learns
      ? [...MEASUREMENTS[model].unknowns.map(({ key }) => key), 'sigma', 'outliers', ...(hasHeight ? ['height'] : [])]
      : [];
    const parameters = { outliers: 0, ...defaultsOf(model, set), ...set };
    return { id, position, model, parameters, learned: learnable.filter((key) => !Object.hasOwn(set, key)) };
  });
}

export function learningPlan(
  scenario: Scenario,
  layout: Layout,
  sensors: readonly SensorSpec[],
  monitors: boolean,
): LearningPlan {
  const { model } = scenario.measurement;
  const isLearned = ({ key }: Unknown): boolean =>
    sensors.some((spec) => spec.model === model && spec.learned.includes(key));
  const offset: Unknown | undefined = MEASUREMENTS[model]?.unknowns[0];
  const fieldMetres = Math.sqrt(squaredDistance(layout.field.low, layout.field.high));
  const hasOffsets = sensors.some((spec) => spec.learned.includes(MEASUREMENTS[spec.model]?.unknowns[0].key));
  const raised = sensors.filter(({ learned }) => learned.includes('height'));
  return {
    monitors: monitors || calibrates(scenario, layout),
    calibrates: calibrates(scenario, layout),
    model,
    common: [
      ...(MEASUREMENTS[model]?.unknowns.filter(isLearned) ?? []),
      ...(raised.length > 0 ? [heightUnder(raised)] : []),
    ],
    isRelative: offset?.relative ?? false,
    hasLevel: offset !== undefined && isLearned(offset),
    levelJump: offset ? MEASUREMENTS[model].jumpSpread(fieldMetres) / offset.spread : 0,
    jointOffsets: hasOffsets && sensors.length <= MOST_JOINT_OFFSETS ? sensors.length : 0,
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
