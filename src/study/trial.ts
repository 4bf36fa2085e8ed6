import type { Vector } from '../math/matrix.js';
import { randomStream } from '../math/random.js';
import { MemoryNetwork } from '../memory/network.js';
import { addErrors, isLostAt, noErrors, scoreStep } from '../score/errors.js';
import { SensorLoad } from '../score/load.js';
import { lostMetresOf } from '../score/precision.js';
import { answerOf, Smoother } from '../score/smoother.js';
import type { Task, Trial } from '../store/study-plan.js';
import { addTraffic, noTraffic, type Traffic } from '../wire/tally.js';
import { buildWorld, setUpMoment } from '../world/world.js';
import { boundAlongTrack, holds, NO_BOUND } from './bound.js';

/** Run 0 has the study's own seed. The rest are hashed, so that studies with neighbouring seeds share no run. */
export function seedOfRun(seed: number, run: number): number {
  if (run === 0) return seed;
  const random = randomStream(seed, 'run', run);
  return Math.floor(random.uniform() * 2 ** 16) * 2 ** 32 + Math.floor(random.uniform() * 2 ** 32);
}

export async function runTrial({ run, cell, scenario, withBound }: Task): Promise<Trial> {
  const seed = seedOfRun(scenario.seed, run);
  const world = await buildWorld({ ...scenario, seed }, { audits: false });
  const network = new MemoryNetwork(world);
  const notices = new Set(world.notes);
  const phases = new Map<string, Traffic>();
  const [errors, smoothed, lostMetres] = [noErrors(), noErrors(), lostMetresOf(world)];
  const smoother = new Smoother<Vector | undefined>(
    scenario.dimensions,
    scenario.recording?.step ?? 1,
    (truth, position) => addErrors(smoothed, scoreStep(truth, [{ position }])),
  );
  const squaredByStep: Array<number | null> = [];
  let lostAtStep: number | null = null;
  const [setup, load] = [noTraffic(), new SensorLoad()];

  for (const report of network.step(0, setUpMoment(world).observations)) {
    for (const row of report?.traffic ?? []) addTraffic(setup, row);
    for (const notice of report?.notices ?? []) notices.add(notice);
  }
  for (const { step, truth, observations } of world.moments()) {
    const reports = network.step(step, observations);
    for (const report of reports) {
      if (!report) continue;
      for (const row of report.traffic) phases.set(row.phase, addTraffic(phases.get(row.phase) ?? noTraffic(), row));
      for (const notice of report.notices) notices.add(notice);
    }
    load.add(reports);
    const now = scoreStep(truth, reports);
    addErrors(errors, now);
    if (isLostAt(now, truth, lostMetres)) lostAtStep ??= step;
    smoother.add(truth, answerOf(reports));
    // Seven digits halve the file, and no figure shows more.
    squaredByStep.push(now.estimates > 0 ? Number((now.squared / now.estimates).toPrecision(7)) : null);
  }
  smoother.finish();
  const bound = withBound ? boundAlongTrack(world) : null;
  if (bound !== null && !holds(bound, world)) notices.add(NO_BOUND);
  const traffic = Object.fromEntries(phases);
  return {
    run,
    cell,
    seed,
    errors,
    smoothed,
    lostAtStep,
    bound,
    setupReals: setup.reals,
    setupBytes: setup.bytes,
    busiestAirSeconds: load.busiest?.airSeconds,
    traffic,
    notices: [...notices],
    squaredByStep,
  };
}
