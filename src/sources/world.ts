import { addVectors } from '../core/math/matrix.js';
import { PAPER_STEPS, type Scenario } from '../scenario/plan/defaults.js';
import { checkKinds } from '../scenario/plan/obstacles.js';
import { makePlan, type Plan } from '../scenario/plan/plan.js';
import { rosterOf } from '../scenario/plan/roster.js';
import { layOut } from './files/lay-out.js';
import { type Recording, readRecording } from './files/recording.js';
import { idleOdometry, readSideFiles } from './files/side-files.js';
import { observationOf, type Scene } from './observer.js';
import { simulate } from './simulation/simulation.js';
import { checkTrack } from './simulation/target.js';
import { type Snapshot, setUpSnapshot } from './snapshot.js';

/** A world whose steps may have to be waited for. */
export interface LiveWorld extends Omit<World, 'snapshots'> {
  snapshots(): Iterable<Snapshot> | AsyncIterable<Snapshot>;
  /** Once its snapshots have ended: the world that goes on from there, if that was because a sensor joined. */
  next?(): Promise<LiveWorld | undefined>;
}

/** A plan with a target to track. It depends on no setting of the filter, so every filter meets the same one. */
export interface World extends Plan {
  steps: number;
  setUp: Snapshot;
  /** What the user should know about the input, such as rows that were skipped. */
  notes: readonly string[];
  /** What the readers saw in a recording. */
  recorded?: Pick<Recording, 'findings' | 'severalTags' | 'soleTag'>;
  snapshots(): Generator<Snapshot, void>;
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
  const plan = await makePlan(scenario, layout, recording?.readingSize, monitors);
  const { positionAt, sceneAt, odometry, notes } = readSideFiles(plan);

  const steps = Math.min(
    scenario.steps ?? recording?.steps ?? PAPER_STEPS,
    recording?.steps ?? Number.POSITIVE_INFINITY,
  );
  if (!recording) checkTrack(plan, steps);
  notes.push(...(recording?.notes ?? []));
  if (recording && odometry) {
    let step = 1;
    while (step <= steps && !sceneAt(recording.middleOf(step)).odometry) step++;
    if (step > steps) notes.push(idleOdometry(odometry, recording.startTime));
  }
  if (steps < (scenario.steps ?? 0)) notes.push(`steps is ${scenario.steps}, but the recording ends after ${steps}`);
  const idle = [...scenario.faults.crashes, ...scenario.faults.partitions].filter(({ step }) => step > steps).length;
  if (idle > 0) notes.push(`${idle} of the planned faults would come after the last step, ${steps}`);
  const snapshots = (): Generator<Snapshot, void> =>
    recording ? replay(plan, recording, steps, sceneAt) : simulate(plan, steps, positionAt);
  return { setUp: setUpSnapshot(plan), steps, notes, recorded: recording, snapshots, ...plan };
}

function* replay(
  { layout, roster }: Plan,
  recording: Recording,
  steps: number,
  sceneAt: (time: number) => Scene,
): Generator<Snapshot, void> {
  let step = 0;
  for (const observed of recording.observed()) {
    if (++step > steps) return;
    const time = recording.middleOf(step);
    const truths = new Map(
      [...recording.truthsAt(step)].map(([target, place]) => [target, addVectors(place, layout.origin, -1)]),
    );
    const scene = sceneAt(time);
    const observations = observed.map((own, k) => observationOf(roster, k, own, scene));
    yield { step, time, truth: truths.get(''), truths, observations };
  }
}
