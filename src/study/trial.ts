import { randomStream } from '../core/math/random.js';
import { addDisagreements, disagreementsIn } from '../results/score/disagreement.js';
import { addErrors, noErrors, scoreState } from '../results/score/errors.js';
import { SensorLoad } from '../results/score/load.js';
import { lostMetresOf } from '../results/score/precision.js';
import { ScoreSheet } from '../results/score/sheet.js';
import { answerOf } from '../results/score/smoother.js';
import { byTarget, omatOf } from '../results/score/targets.js';
import type { Task, Trial } from '../results/store/study-plan.js';
import { runSteps } from '../runtime/loop.js';
import { inMemory } from '../runtime/memory/network.js';
import { buildWorld } from '../sources/world.js';
import { addTraffic, noTraffic, roundsOf, type Traffic } from '../wire/tally.js';
import { Bound } from './bound.js';

/** Run 0 has the study's own seed. The rest are hashed, so that studies with neighbouring seeds share no run. */
export function seedOfRun(seed: number, run: number): number {
  if (run === 0) return seed;
  const random = randomStream(seed, 'run', run);
  return Math.floor(random.uniform() * 2 ** 16) * 2 ** 32 + Math.floor(random.uniform() * 2 ** 32);
}

export async function runTrial({ run, cell, scenario, withBound }: Task): Promise<Trial> {
  const seed = seedOfRun(scenario.seed, run);
  const world = await buildWorld({ ...scenario, seed }, { monitors: false });
  const notices = new Set(world.notes);
  const phases = new Map<string, Traffic>();
  const totalOf = (phase: string): Traffic =>
    phases.get(phase) ?? (phases.set(phase, noTraffic()).get(phase) as Traffic);
  const stepSeconds = scenario.recording?.step ?? 1;
  const sheet = new ScoreSheet({ dimensions: scenario.dimensions, stepSeconds, lostMetres: lostMetresOf(world) });
  const squaredByStep: Array<number | null> = [];
  const [setup, load] = [noTraffic(), new SensorLoad()];
  const disagreement = { sum: 0, count: 0 };
  const least = withBound ? new Bound(world) : undefined;
  let rounds = 0;

  for await (const { snapshot, outcome } of runSteps(world, (plan) => inMemory(plan, { trace: [] }))) {
    const { reports } = outcome;
    for (const notice of outcome.notices) notices.add(notice);
    for (const report of reports)
      for (const row of report?.traffic ?? []) addTraffic(snapshot.step === 0 ? setup : totalOf(row.phase), row);
    if (snapshot.step === 0) continue;
    least?.add(snapshot);
    load.add(reports);
    addDisagreements(disagreement, disagreementsIn(reports));
    rounds += roundsOf(reports);
    const targets = byTarget(world, snapshot, reports).map(({ target, snapshot: seen, reports: own }) => {
      return [
        target,
        { truth: seen.truth, errors: scoreState(seen, own, world.components), answer: answerOf(own) },
      ] as const;
    });
    sheet.add(snapshot.step, targets, omatOf(world, snapshot, reports));
    const now = targets.reduce((sum, [, { errors }]) => addErrors(sum, errors), noErrors());
    // Seven digits halve the file, and no figure shows more.
    squaredByStep.push(now.estimates > 0 ? Number((now.squared / now.estimates).toPrecision(7)) : null);
  }
  sheet.finish();
  const { errors, smoothed, lostAtStep } = sheet.total;
  const { bound, notice } = least?.result ?? { bound: null };
  if (notice) notices.add(notice);
  const traffic = Object.fromEntries(phases);
  return {
    run,
    cell,
    seed,
    errors,
    smoothed,
    omat: sheet.omat ?? undefined,
    lostAtStep,
    bound,
    setupReals: setup.reals,
    setupBytes: setup.bytes,
    busiestAirSeconds: load.busiest?.airSeconds ?? 0,
    rounds,
    disagreement,
    traffic,
    notices: [...notices],
    squaredByStep,
  };
}
