import { InputError } from '../errors.js';
import { addVectors } from '../math/matrix.js';
import type { Measurement } from '../models/measurement.js';
import { isBuiltIn, MEASUREMENTS } from '../models/table.js';
import { type Modules, measurementFor } from '../peer/assemble.js';
import type { Briefing } from '../peer/briefing.js';
import type { Keeper } from '../peer/peer.js';
import { type OdometryLog, readOdometry } from '../readers/odometry.js';
import { type Paths, readPaths } from '../readers/paths.js';
import { type Recording, readRecording } from '../readers/recording.js';
import { type Roster, rosterOf, valueCount } from '../readers/roster.js';
import { loadModules } from '../scenario/modules.js';
import { targetColumn } from '../scenario/recording-keys.js';
import { PAPER_STEPS, type Scenario } from '../scenario/resolve.js';
import { brief } from './briefings.js';
import { inMetres } from './corners.js';
import { detectionOf } from './detection.js';
import { planFaults, type SensorFaults } from './fault-plan.js';
import { type Layout, layOut, relativeTo } from './layout.js';
import type { Moment, PositionAt } from './moment.js';
import { observationOf, type Situation } from './observer.js';
import { sampledSize, simulate } from './simulation.js';
import { checkTrack } from './target.js';
import { idleSurvey, modelsOf } from './unknowns.js';

export type { Moment };

/** The sensors and all that they are told, before any reading. */
export interface Deployment {
  scenario: Scenario;
  layout: Layout;
  ids: readonly string[];
  roster: Roster;
  briefings: readonly Briefing[];
  faults: readonly SensorFaults[];
  modules: Modules;
  measurements: readonly Measurement[];
  /** One for each sensor, where what they learn outlives them. */
  keepers?: readonly Keeper[];
}

/** A world whose steps may have to be waited for. */
export interface LiveWorld extends Omit<World, 'moments'> {
  moments(): Iterable<Moment> | AsyncIterable<Moment>;
  /** Once its moments have ended: the world that goes on from there, if that was because a sensor joined. */
  next?(): Promise<LiveWorld | undefined>;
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
  const roster = rosterOf(scenario, layout.sensors);
  checkKinds(scenario, roster, readingSize);
  for (const [name, corners] of Object.entries(scenario.zones ?? {})) inMetres(`zones.${name}`, corners, layout);
  const models = modelsOf(scenario, layout, readingSize);
  const modules = await loadModules({
    measurements: models.map(({ model }) => model),
    motion: scenario.motion.model,
    filter: scenario.filter.name,
    sum: scenario.consensus.method,
    target: scenario.target.model,
  });
  const setting = { ...scenario, origin: layout.origin, detection: detectionOf(scenario, layout, models) };
  const measurements = models.map((spec) => measurementFor(spec, modules, setting));
  const sensors = models.map((spec, k) => {
    if (isBuiltIn(spec.model)) return { ...spec, readingSize: roster.labels[k] || spec.parameters.elevation ? 2 : 1 };
    return {
      ...spec,
      readingSize: readingSize ?? sampledSize(measurements[k], spec.position, layout, scenario.sources),
    };
  });
  const ids = sensors.map(({ id }) => id);
  const usesVelocity = measurements.some((measurement) => measurement.usesVelocity);
  const [briefings, faults] = [brief(scenario, layout, sensors, monitors, usesVelocity), planFaults(scenario, layout)];
  const notes = [...(layout.notes ?? []), ...idleSurvey(scenario, layout, sensors)];
  return { scenario, layout: { ...layout, notes }, ids, roster, briefings, faults, modules, measurements };
}

/** Refuses a network that cannot track with its kinds of reading. */
function checkKinds({ dimensions, recording, sources }: Scenario, roster: Roster, readingSize = 1): void {
  const { models, labels } = roster;
  const [model] = models;
  if (models.every((_, k) => valueCount(roster, k, readingSize) < readingSize)) {
    const takes = MEASUREMENTS[model]?.second ? 'one, or two with an elevation' : 'one';
    throw new InputError(`the readings have ${readingSize} values each, but the ${model} model takes ${takes}`);
  }
  // Differences, arrivals and rates each leave one more thing unknown than the position.
  const needsSpare = labels[0] !== undefined || MEASUREMENTS[model]?.usesVelocity;
  if (needsSpare && models.length <= dimensions && models.every((other) => other === model)) {
    throw new InputError(
      `${model} needs at least ${dimensions + 1} sensors in ${dimensions} dimensions: the network has ${models.length}`,
    );
  }
  if (recording?.odometry !== undefined && (sources > 1 || targetColumn(recording) !== undefined)) {
    const several = sources > 1 ? `sources is ${sources}` : 'the readings name their tags';
    throw new InputError(`recording.odometry is the motion of one target, but ${several}`);
  }
}

/**
 * Reads and checks everything that a run needs. Any InputError comes from here, before a process starts.
 * Without `monitors`, sensors that do not learn skip checking their readings, which changes no estimate.
 */
export async function buildWorld(scenario: Scenario, { monitors = true } = {}): Promise<World> {
  const layout = layOut(scenario);
  const roster = rosterOf(scenario, layout.sensors);
  // Too few sensors is the better reason, where the readings would be refused too.
  checkKinds(scenario, roster);
  const recording = scenario.recording && readRecording(scenario, roster, layout.globe);
  const deployment = await deploy(scenario, layout, recording?.readingSize, monitors);
  const { positionAt, situationAt, odometry, notes } = surroundingsOf(deployment);

  const steps = Math.min(
    scenario.steps ?? recording?.steps ?? PAPER_STEPS,
    recording?.steps ?? Number.POSITIVE_INFINITY,
  );
  if (!recording) checkTrack(deployment, steps);
  notes.push(...(recording?.notes ?? []));
  if (recording && odometry) {
    let step = 1;
    while (step <= steps && !situationAt(recording.middleOf(step)).odometry) step++;
    if (step > steps) notes.push(idleOdometry(odometry, recording.startTime));
  }
  if (steps < (scenario.steps ?? 0)) notes.push(`steps is ${scenario.steps}, but the recording ends after ${steps}`);
  const idle = [...scenario.faults.crashes, ...scenario.faults.partitions].filter(({ step }) => step > steps).length;
  if (idle > 0) notes.push(`${idle} of the planned faults would come after the last step, ${steps}`);
  const moments = (): Generator<Moment, void> =>
    recording ? replay(deployment, recording, steps, situationAt) : simulate(deployment, steps, positionAt);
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

/** What the files of paths and of odometry say, by the readings' clock. */
export interface Surroundings {
  positionAt: PositionAt;
  odometry?: OdometryLog;
  /** What the user should know about those files, and about the sensors file. */
  notes: string[];
  /** Of the step that has this middle. */
  situationAt(time: number): Situation;
}

export function surroundingsOf(deployment: Deployment): Surroundings {
  const { scenario, layout, ids } = deployment;
  const { recording } = scenario;
  const paths = readPaths(scenario, ids, layout.globe);
  const positionAt = positionsOf(layout, paths);
  const odometry = recording?.odometry === undefined ? undefined : readOdometry(recording.odometry, recording);
  const situationAt = (time: number): Situation => ({
    time,
    positionOf: (sensor) => positionAt(sensor, time),
    odometry: odometry?.between(time - (recording?.step ?? 1), time),
  });
  const notes = [layout, paths, odometry].flatMap((file) => file?.notes ?? []);
  return { positionAt, odometry, notes, situationAt };
}

export function idleOdometry({ rows }: OdometryLog, startTime: number): string {
  const spans = `its times are ${rows.time(0)} to ${rows.time(rows.count - 1)} s and the readings start at ${startTime} s`;
  return `${rows.path} spans no step, so it is not used: ${spans}. Check their units and time zones`;
}

function positionsOf(layout: Layout, paths: Paths | undefined): PositionAt {
  return (sensor, time) => {
    const moved = paths?.at(sensor, time);
    const home = layout.sensors[sensor].position;
    return moved ? home.map((value, i) => relativeTo(layout.origin, moved)[i] ?? value) : home;
  };
}

function* replay(
  { layout, roster }: Deployment,
  recording: Recording,
  steps: number,
  situationAt: (time: number) => Situation,
): Generator<Moment, void> {
  let step = 0;
  for (const observed of recording.observed()) {
    if (++step > steps) return;
    const time = recording.middleOf(step);
    const truths = new Map(
      [...recording.truthsAt(step)].map(([target, place]) => [target, addVectors(place, layout.origin, -1)]),
    );
    const situation = situationAt(time);
    const observations = observed.map((own, k) => observationOf(roster, k, own, situation));
    yield { step, time, truth: truths.get(''), truths, observations };
  }
}
