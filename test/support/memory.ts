import type { Exchange } from '../../src/core/consensus/exchange.js';
import { Neighbourhood } from '../../src/core/consensus/neighbourhood.js';
import { Network } from '../../src/core/consensus/network.js';
import { CONSENSUS_METHODS } from '../../src/core/consensus/table.js';
import { mahalanobis } from '../../src/core/math/gaussian.js';
import { Diagnosis } from '../../src/results/findings/diagnosis.js';
import { addErrors, isLostAt, noErrors, rmse, scoreStep } from '../../src/results/score/errors.js';
import { answerOf } from '../../src/results/score/smoother.js';
import { MemoryNetwork } from '../../src/runtime/memory/network.js';
import { loadScenario } from '../../src/scenario/load.js';
import { type Snapshot, setUpSnapshot } from '../../src/sources/snapshot.js';
import { buildWorld } from '../../src/sources/world.js';
import { scratch } from './cli.js';
import { saved } from './rooms.js';

export const worldOf = (settings: Record<string, unknown>, source?: string) =>
  buildWorld(loadScenario(source, Object.entries(settings)));

/** Runs a scenario in memory. `change` may alter each step's readings and truth. */
export async function track(
  settings: Record<string, unknown>,
  change = (snapshot: Snapshot) => snapshot,
  source?: string,
) {
  const world = await worldOf(settings, source);
  const network = new MemoryNetwork(world);
  const setup = network.step(0, setUpSnapshot(world).observations);
  const total = noErrors();
  const diagnosis = new Diagnosis(world, world.recorded);
  const steps = [...world.snapshots()].map(change).map((snapshot) => {
    const { step, truth, observations } = snapshot;
    const reports = network.step(step, observations);
    const trusted = diagnosis.see(snapshot, reports, answerOf(reports));
    const errors = scoreStep(truth, reports);
    addErrors(total, errors);
    const position = reports.find((report) => report?.position)?.position;
    const deviations = position && truth && Math.sqrt(mahalanobis(position, truth));
    return {
      step,
      truth,
      reports,
      trusted,
      deviations,
      error: rmse(errors),
      lost: isLostAt(errors, truth),
      reals: realsOf(reports),
    };
  });
  const said = (kind: 'warnings' | 'notices') =>
    [setup, ...steps.map(({ reports }) => reports)].flat().flatMap((report) => report?.[kind] ?? []);
  return {
    ...diagnosis.verdict,
    world,
    steps,
    armse: rmse(total),
    coverage: total.covered / total.estimates,
    lost: steps.some(({ lost }) => lost),
    /** The share of steps that are trusted, and over five deviations off. */
    misleading: steps.filter(({ trusted, deviations }) => trusted && deviations > 5).length / steps.length,
    learned: steps
      .findLast(({ reports }) => reports[0]?.sensors?.[0].learned)
      ?.reports.map((report) => report?.sensors[0].learned),
    setupReals: realsOf(setup),
    realsPerStep: steps.reduce((sum, { reals }) => sum + reals, 0) / steps.length,
    warnings: said('warnings'),
    notices: said('notices'),
  };
}

/** Runs one of `rooms.ts`, with lean unless told otherwise. The first share of its steps is not scored. */
export function examine(recording, settings = {}, from = 0) {
  const unscored = (snapshot) =>
    snapshot.step > from * recording.steps ? snapshot : { ...snapshot, truth: undefined };
  return track({ 'filter.name': 'lean', ...settings }, unscored, saved(recording, scratch()));
}

export function realsOf(reports, phase?: string): number {
  const rows = reports.flatMap((report) => report?.traffic ?? []);
  return rows.reduce((sum, row) => sum + (!phase || row.phase === phase ? row.reals : 0), 0);
}

/** A naive driver, to test exchanges by themselves: it copies every message and knows of no fault. */
export function inLockStep<T>(links: number[][], exchanges: Exchange<T>[]): T[] {
  const states = exchanges.map((exchange) => exchange.next());
  const rounds = states.map(({ done, value }) => (done ? Infinity : (value.before ?? 0) + 1));
  for (let now = Math.min(...rounds); now < Infinity; now = Math.min(...rounds)) {
    const inboxes = links.map((others, k) =>
      others.map((other) => {
        if (rounds[other] !== now) return undefined;
        const { values, records, indices, place, to } = states[other].value;
        return !to || to.includes(links[other].indexOf(k))
          ? { values: values.slice(), records, indices, place }
          : undefined;
      }),
    );
    for (const [k, { value }] of states.entries()) {
      if (rounds[k] !== now) continue;
      states[k] = exchanges[k].next(inboxes[k]);
      rounds[k] = states[k].done ? Infinity : now + (value.after ?? 0) + (states[k].value.before ?? 0) + 1;
    }
  }
  return states.map(({ value }) => value as T);
}

/** Each sensor's view of a network, after set-up. */
export function networksOf(links: number[][], method: string, rounds: number | 'auto', notices: string[] = []) {
  const settings = { method, rounds, metropolisRounds: rounds === 'auto' ? 15 : rounds };
  const networks = links.map((others, k) => {
    const neighbourhood = new Neighbourhood(k, others, links.length, (text) => notices.push(text));
    return new Network(neighbourhood, CONSENSUS_METHODS[method].create({ neighbourhood, settings, rank: k + 1 }));
  });
  inLockStep(
    links,
    networks.map(({ consensus }) => consensus.setUp()),
  );
  return networks;
}
