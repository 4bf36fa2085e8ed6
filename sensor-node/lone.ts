// A sensor with no coordinator: its steps come from the wall clock, and its readings from its own input.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Observation } from '../src/models/measurement.js';
import type { Modules } from '../src/peer/assemble.js';
import { type Keeper, Peer } from '../src/peer/peer.js';
import { dealt, type Observed, type Step } from '../src/readers/steps.js';
import { logStep } from '../src/store/logs/writer.js';
import type { Assignment } from '../src/wire/control.js';
import { listen } from '../src/wire/listen.js';
import { type StepReport, stepReport } from '../src/wire/report.js';
import type { Credentials } from '../src/wire/security.js';
import type { Snapshot } from '../src/world/snapshot.js';
import { Neighbours } from './neighbours.js';
import { type InputParts, OwnInput } from './own-input.js';
import { Rounds } from './rounds.js';

/** A link that is silent for this many steps, and at least this long, is dialled anew: TCP would take far longer to recover. */
const SILENT_STEPS = 10;
const LEAST_SILENT_MS = 2000;
/** A sensor that has fallen further behind the clock than this skips to the present. */
const MOST_BEHIND_STEPS = 8;
const CLOCK_STEPS = 300;
/** Neighbours with no link are named once they have had time to start, and then this often. */
const FIRST_UNLINKED_MS = 8000;
const UNLINKED_MS = 60_000;

export interface LoneOptions extends InputParts {
  assignment: Omit<Assignment, 'step' | 'shipLogs'>;
  modules: Modules;
  log: Logger;
  keeper?: Keeper;
  host: string;
  port: number;
  /** The neighbours' addresses. */
  urls: string[];
  credentials: Credentials;
  texts: AsyncIterable<string>;
  /** What the user should know about the scenario's files. */
  notes: readonly string[];
  /** How long after its end a step is tracked. It is the same at all sensors, since they take their steps together. */
  latenessSeconds: number;
  /** Completes its readings for a step. */
  observe(own: Observed, step: Pick<Step, 'time' | 'isStarved'>): Observation;
  signal: AbortSignal;
  onStep(snapshot: Snapshot, report: StepReport): void;
}

/** Step n runs from n to n + 1 times the step's length since 1970, and is tracked once late lines have had their time. */
export async function runLoneSensor(options: LoneOptions): Promise<void> {
  const { credentials, host, log, modules, port, signal } = options;
  const { briefing } = options.assignment;
  const { shared, self } = briefing;
  const stepMs = 1000 * shared.motion.stepSeconds;
  const latenessMs = 1000 * options.latenessSeconds;
  const present = (): number => Math.floor((Date.now() - latenessMs) / stepMs);
  const timeoutMs = Math.min(options.assignment.timeoutMs, Math.max(LEAST_SILENT_MS, SILENT_STEPS * stepMs));
  const assignment = { ...options.assignment, timeoutMs, step: present(), shipLogs: false, stepMs };
  const neighbours = new Neighbours(assignment, credentials, log);
  const start = (): [Peer, Rounds] => {
    const peer = new Peer(briefing, modules, true, options.keeper);
    return [peer, new Rounds(peer, neighbours, assignment, log)];
  };
  let [peer, rounds] = start();
  await listen({
    host,
    port,
    name: self.id,
    terms: assignment.terms,
    credentials,
    refuses: (caller) => neighbours.refuses(caller),
    onConnection: (caller, connection) => neighbours.accept(caller, connection),
    onStranger: (from, reason) => log.warn({ from }, `refused a connection: ${reason}`),
  });
  log.info({ host, port, neighbours: assignment.neighbours.map(({ id }) => id) }, 'listening');
  neighbours.setAddresses(options.urls);
  setTimeout(() => neighbours.warnOfUnlinked(), FIRST_UNLINKED_MS);
  setInterval(() => neighbours.warnOfUnlinked(), UNLINKED_MS);
  for (const note of options.notes) log.warn(note);
  const first = present();
  const input = new OwnInput(options, stepMs / 1000, first);
  void input.read(options.texts, assignment.briefing.self, log);

  for (let step = first; !signal.aborted; step++) {
    const wait = (step + 1) * stepMs + latenessMs - Date.now();
    if (wait > 2 * stepMs + 1 || wait < -MOST_BEHIND_STEPS * stepMs) {
      log.warn(
        { step },
        `the clock is ${Math.round(-wait)} ms from this step's end, so the sensor goes on from the present`,
      );
      // Steps cannot be run twice, so after a clock that was set back it starts afresh.
      if (wait > 0) {
        neighbours.closeAll();
        neighbours.setAddresses(options.urls);
        [peer, rounds] = start();
      }
      step = present() - 1;
      input.restartAt(step + 1);
      continue;
    }
    await sleep(Math.max(0, Math.ceil(wait)), undefined, { signal }).catch(() => {});
    if (signal.aborted) break;
    const time = ((step + 0.5) * stepMs) / 1000;
    const { readings, isStarved } = input.close();
    const observation = options.observe(dealt(readings, shared.sensorCount, time)[briefing.index], { time, isStarved });
    if (step % CLOCK_STEPS === 0) for (const link of neighbours.links) link?.tellClock();
    await rounds.runStep(step, observation);
    const report = stepReport(peer, shared.dimensions, neighbours.tally.take());
    logStep(log, step, observation, report, shared);
    options.onStep({ step, time, truth: undefined, observations: [observation] }, report);
  }
  neighbours.closeAll();
  for (const note of options.skipped.untold()) log.warn(note);
  log.info('finished');
}
