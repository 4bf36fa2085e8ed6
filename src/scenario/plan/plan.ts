// From a scenario and its sensors to all that a run needs before its first reading. Every command starts here.

import type { Component } from '../../core/estimation/plan.js';
import type { Vector } from '../../core/math/matrix.js';
import { randomStream } from '../../core/math/random.js';
import type { Measurement } from '../../core/models/measurement.js';
import { isBuiltIn } from '../../core/models/table.js';
import { type Modules, measurementFor } from '../../core/peer/assemble.js';
import type { Briefing } from '../../core/peer/briefing.js';
import type { Keeper } from '../../core/peer/peer.js';
import { loadModules } from '../modules.js';
import { brief } from './briefings.js';
import { namedComponents } from './components.js';
import { inMetres } from './corners.js';
import type { Scenario } from './defaults.js';
import { detectionOf } from './detection.js';
import { planFaults, type SensorFaults } from './faults.js';
import type { Layout } from './layout.js';
import { checkKinds, checkLearning, checkSurvey } from './obstacles.js';
import { type Roster, rosterOf } from './roster.js';
import { idleSurvey, learningPlan, modelsOf } from './unknowns.js';

/** The sensors and all that they are told, before any reading. */
export interface Plan {
  scenario: Scenario;
  layout: Layout;
  ids: readonly string[];
  roster: Roster;
  briefings: readonly Briefing[];
  faults: readonly SensorFaults[];
  modules: Modules;
  measurements: readonly Measurement[];
  /** Those that a motion module names. */
  components: readonly Component[];
  /** One for each sensor, where what they learn outlives them. */
  keepers?: readonly Keeper[];
}

/** Readings are `readingSize` long. If that is not given, a sensor with a user's model is asked for a sample. */
export async function makePlan(
  scenario: Scenario,
  layout: Layout,
  readingSize?: number,
  monitors = true,
): Promise<Plan> {
  const roster = rosterOf(scenario, layout.sensors);
  checkKinds(scenario, roster, readingSize);
  for (const [name, corners] of Object.entries(scenario.zones ?? {})) inMetres(`zones.${name}`, corners, layout);
  const models = modelsOf(scenario, layout, readingSize);
  const modules = await loadModules({
    measurements: models.map(({ model }) => model),
    motion: scenario.motion.model,
    filter: scenario.filter,
    sum: scenario.consensus.method,
    target: scenario.target.model,
  });
  const setting = { ...scenario, origin: layout.origin, detection: detectionOf(scenario, layout, models) };
  const measurements = models.map((spec) => measurementFor(spec, modules, setting));
  const sensors = models.map((spec, k) => {
    if (isBuiltIn(spec.model)) return { readingSize: roster.labels[k] || spec.parameters.elevation ? 2 : 1, ...spec };
    return {
      ...spec,
      readingSize: readingSize ?? sampledSize(measurements[k], spec.position, layout, scenario.sources),
    };
  });
  const ids = sensors.map(({ id }) => id);
  const components = namedComponents(scenario, modules);
  checkSurvey(scenario, sensors.length);
  const learning = learningPlan(scenario, layout, sensors, monitors, measurements, components);
  checkLearning(scenario, learning);
  const [briefings, faults] = [brief(scenario, layout, sensors, learning), planFaults(scenario, layout)];
  const notes = [...(layout.notes ?? []), ...idleSurvey(scenario, layout, sensors)];
  return {
    scenario,
    layout: Object.assign({}, layout, { notes }),
    ids,
    roster,
    briefings,
    faults,
    modules,
    measurements,
    components,
  };
}

/** A model may give no reading, so it is asked up to this many times. */
const SIZE_DRAWS = 1000;

/** How long a model's readings are. The target is put ever nearer to the sensor, where one is likeliest. */
function sampledSize(measurement: Measurement, sensor: Vector, { field }: Layout, sources: number): number {
  const random = randomStream('size');
  for (let time = 1; time <= SIZE_DRAWS; time++) {
    const place = field.low.map((value, i) => sensor[i] + (value - sensor[i]) / time);
    const state = Object.fromEntries(measurement.uses?.map((name) => [name, 1]) ?? []);
    const given = { time, velocity: place.map(() => 1), state };
    const { length } = measurement.sample(Array<Vector>(sources).fill(place).flat(), sensor, random, given);
    if (length > 0) return length;
  }
  return measurement.additive?.covariance.length ?? 1;
}
