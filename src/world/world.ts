import { InputError } from '../errors.js';
import { addVectors, type Vector } from '../math/matrix.js';
import { randomStream } from '../math/random.js';
import type { Measurement } from '../models/measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import { type Modules, measurementFor } from '../peer/assemble.js';
import type { Briefing } from '../peer/briefing.js';
import { readPaths } from '../readers/paths.js';
import { type Recording, readRecording } from '../readers/recording.js';
import { loadModules } from '../scenario/modules.js';
import { PAPER_STEPS, type Scenario } from '../scenario/resolve.js';
import { brief } from './briefings.js';
import { planFaults, type SensorFaults } from './fault-plan.js';
import { type Layout, layOut, relativeTo } from './layout.js';
import type { Moment, PositionAt } from './moment.js';
import { simulate } from './simulation.js';
import { checkJumps } from './target.js';
import { modelsOf } from './unknowns.js';

export type { Moment };

/** The sensors and all that they are told, before any reading. */
export interface Deployment {
  scenario: Scenario;
  layout: Layout;
  ids: readonly string[];
  briefings: readonly Briefing[];
  faults: readonly SensorFaults[];
  modules: Modules;
  measurements: readonly Measurement[];
}

/** A world whose steps may have to be waited for. */
export interface LiveWorld extends Omit<World, 'moments'> {
  moments(): Iterable<Moment> | AsyncIterable<Moment>;
}

/** A deployment with a target to track. It depends on no setting of the filter, so every filter meets the same one. */
export interface World extends Deployment {
  steps: number;
  /** What the user should know about the input, such as rows that were skipped. */
  notes: readonly string[];
  /** What the readers saw in a recording. */
  recorded?: Pick<Recording, 'findings' | 'severalTags' | 'soleTag'>;
  moments(): Generator<Moment, void>;
}

/** Readings are `readingSize` long. If that is not given, a sensor with a user's model is asked for a sample. */
export async function deploy(
  scenario: Scenario,
  layout: Layout,
  readingSize?: number,
  monitors = true,
): Promise<Deployment> {
  const models = modelsOf(scenario, layout, readingSize);
  const modules = await loadModules({
    measurements: models.map(({ model }) => model),
    motion: scenario.motion.model,
    filter: scenario.filter.name,
  });
  const measurements = models.map((spec) => measurementFor(spec, layout.origin, modules, scenario.sources));
  const sensors = models.map((spec, k) => {
    const kind = Object.hasOwn(MEASUREMENTS, spec.model) ? MEASUREMENTS[spec.model] : undefined;
    if (
      kind &&
      readingSize !== undefined &&
      readingSize > (models.some(({ parameters }) => parameters.elevation) ? 2 : 1)
    ) {
      throw new InputError(`the readings have ${readingSize} values each, but the ${spec.model} model takes one`);
    }
    if (kind) return { ...spec, readingSize: kind.label || spec.parameters.elevation ? 2 : 1 };
    const sampled = (): number =>
      measurements[k].sample(
        Array<Vector>(scenario.sources).fill(layout.field.low).flat(),
        spec.position,
        randomStream('size'),
      ).length;
    return { ...spec, readingSize: readingSize ?? sampled() };
  });
  const ids = sensors.map(({ id }) => id);
  const usesVelocity = measurements.some((measurement) => measurement.usesVelocity);
  const [briefings, faults] = [brief(scenario, layout, sensors, monitors, usesVelocity), planFaults(scenario, layout)];
  return { scenario, layout, ids, briefings, faults, modules, measurements };
}

/**
 * Reads and checks everything that a run needs. Any InputError comes from here, before a process starts.
 * Without `monitors`, sensors that do not learn skip checking their readings, which changes no estimate.
 */
export async function buildWorld(scenario: Scenario, { monitors = true } = {}): Promise<World> {
  const layout = layOut(scenario);
  const ids = layout.sensors.map(({ id }) => id);
  const recording = scenario.recording && readRecording(scenario, ids, layout.globe);
  const deployment = await deploy(scenario, layout, recording?.readingSize, monitors);
  const positionAt = positionsOf(deployment);

  const steps = Math.min(
    scenario.steps ?? recording?.steps ?? PAPER_STEPS,
    recording?.steps ?? Number.POSITIVE_INFINITY,
  );
  checkJumps(scenario, layout.field, steps);
  const notes = [...(layout.notes ?? []), ...(recording?.notes ?? [])];
  if (steps < (scenario.steps ?? 0)) notes.push(`steps is ${scenario.steps}, but the recording ends after ${steps}`);
  const idle = [...scenario.faults.crashes, ...scenario.faults.partitions].filter(({ step }) => step > steps).length;
  if (idle > 0) notes.push(`${idle} of the planned faults would come after the last step, ${steps}`);
  const moments = (): Generator<Moment, void> =>
    recording ? replay(deployment, recording, steps, positionAt) : simulate(deployment, steps, positionAt);
  return { ...deployment, steps, notes, recorded: recording, moments };
}

/** Step 0, in which sensors learn of the network and have no readings. */
export function setUpMoment({ layout }: Deployment): Moment {
  return {
    step: 0,
    time: 0,
    truth: undefined,
    observations: layout.sensors.map(({ position }) => ({ position, readings: [] })),
  };
}

export function positionsOf({ scenario, layout, ids }: Deployment): PositionAt {
  const path = scenario.network.paths ? readPaths(scenario, ids, layout.globe) : undefined;
  return (sensor, time) => {
    const moved = path?.(sensor, time);
    const home = layout.sensors[sensor].position;
    return moved ? home.map((value, i) => relativeTo(layout.origin, moved)[i] ?? value) : home;
  };
}

function* replay(
  { scenario, layout }: Deployment,
  recording: Recording,
  steps: number,
  positionAt: PositionAt,
): Generator<Moment, void> {
  for (let step = 1; step <= steps; step++) {
    const time = recording.startTime + (step - 0.5) * (scenario.recording?.step ?? 1);
    const truths = new Map(
      [...recording.truthsAt(step)].map(([target, place]) => [target, addVectors(place, layout.origin, -1)]),
    );
    const observations = recording
      .observedAt(step)
      .map((observed, k) => ({ ...observed, position: positionAt(k, time) }));
    yield { step, time, truth: truths.get(''), truths, observations };
  }
}
