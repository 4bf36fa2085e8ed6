// A sensor with no coordinator: its steps come from the wall clock, and its readings from its own input.

import type { Logger } from 'pino';
import type { Observation } from '../src/core/models/measurement.js';
import type { Modules } from '../src/core/peer/assemble.js';
import { type Keeper, Peer } from '../src/core/peer/peer.js';
import { Recorder } from '../src/core/peer/recorder.js';
import type { Driver, StepOutcome } from '../src/runtime/driver.js';
import { runSteps } from '../src/runtime/loop.js';
import type { Snapshot } from '../src/sources/snapshot.js';
import { bySensor, type Observed, type Step } from '../src/sources/windows/steps.js';
import type { Assignment } from '../src/wire/control.js';
import { listen } from '../src/wire/listen.js';
import type { Credentials } from '../src/wire/security.js';
import { Neighbours } from './neighbours.js';
import { type InputParts, OwnInput } from './own-input.js';
import { Rounds } from './rounds.js';
import { presentStep, WallClock } from './wall-clock.js';

/** A link that is silent for this many steps, and at least this long, is dialled anew: TCP would take far longer to recover. */
const SILENT_STEPS = 10;
const LEAST_SILENT_MS = 2000;
/** Neighbours compare their clocks this often. */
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
  latenessSeconds: number;
  /** Completes its readings for a step. */
  observe(own: Observed, step: Pick<Step, 'time' | 'isStarved'>): Observation;
  signal: AbortSignal;
  onStep(snapshot: Snapshot, reports: StepOutcome['reports']): void;
}

export async function runLoneSensor(options: LoneOptions): Promise<void> {
  const { credentials, host, log, modules, port, signal } = options;
  const { briefing } = options.assignment;
  const { shared, self } = briefing;
  const stepMs = 1000 * shared.motion.stepSeconds;
  const latenessMs = 1000 * options.latenessSeconds;
  const timeoutMs = Math.min(options.assignment.timeoutMs, Math.max(LEAST_SILENT_MS, SILENT_STEPS * stepMs));
  const assignment = {
    ...options.assignment,
    timeoutMs,
    step: presentStep({ stepMs, latenessMs }),
    shipLogs: false,
    stepMs,
  };
  const neighbours = new Neighbours(assignment, credentials, log);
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
  setTimeout(() => neighbours.warnOfUnlinked(), FIRST_UNLINKED_MS);
  setInterval(() => neighbours.warnOfUnlinked(), UNLINKED_MS);
  for (const note of options.notes) log.warn(note);
  const first = presentStep({ stepMs, latenessMs });
  const input = new OwnInput(options, stepMs / 1000, first);
  void input.read(options.texts, assignment.briefing.self, log);

  const observe = ({ readings, time, isStarved }: Omit<Step, 'step'>): Observation =>
    options.observe(bySensor(readings, shared.sensorCount, time)[briefing.index], { time, isStarved });
  function driverFor(): Driver {
    const peer = new Peer(briefing, modules, {
      restarted: true,
      keeper: options.keeper,
      recorder: new Recorder(assignment.trace),
    });
    const rounds = new Rounds(peer, neighbours, assignment, log);
    return {
      start: () => neighbours.setAddresses(options.urls),
      async step({ step, observations: [observation] }) {
        if (step % CLOCK_STEPS === 0) for (const link of neighbours.links) link?.tellClock();
        return { reports: [await rounds.runStep(step, observation)] };
      },
      stop: () => neighbours.closeAll(),
    };
  }
  const clock = new WallClock(input, { stepMs, latenessMs, observe, log, signal }, first);
  for await (const { snapshot, outcome } of runSteps(clock, driverFor)) options.onStep(snapshot, outcome.reports);
  for (const note of options.skipped.untold()) log.warn(note);
  log.info('finished');
}
