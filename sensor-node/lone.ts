// A sensor with no coordinator: its steps come from the wall clock, and its readings from its own input.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { ARRIVAL_PERIOD, type Observation } from '../src/models/measurement.js';
import type { Modules } from '../src/peer/assemble.js';
import { type Keeper, Peer } from '../src/peer/peer.js';
import type { Roster } from '../src/readers/roster.js';
import { dealt, type Observed, StepAssembler } from '../src/readers/steps.js';
import type { StreamReader, StreamReading } from '../src/readers/stream.js';
import type { Skipped } from '../src/readers/table/skipped.js';
import { logStep } from '../src/store/logs/writer.js';
import type { Assignment } from '../src/wire/control.js';
import { listen } from '../src/wire/listen.js';
import { type StepReport, stepReport } from '../src/wire/report.js';
import type { Credentials } from '../src/wire/security.js';
import type { Moment } from '../src/world/world.js';
import { Neighbours } from './neighbours.js';
import { Rounds } from './rounds.js';

/** A link that is silent for this many steps, and at least this long, is dialled anew: TCP would take far longer to recover. */
const SILENT_STEPS = 10;
const LEAST_SILENT_MS = 2000;
/** A sensor that has fallen further behind the clock than this skips to the present. */
const MOST_BEHIND_STEPS = 8;
const MOST_WAITING_READINGS = 10_000;
const CLOCK_STEPS = 300;
/** Neighbours with no link are named once they have had time to start, and then this often. */
const FIRST_UNLINKED_MS = 8000;
const UNLINKED_MS = 60_000;
/** An arrival time this near the wall clock is by that clock: no receiver takes longer to hand it on. */
const WALL_CLOCK_SECONDS = 2;
/** Arrivals in this last share of a step count in the next, since they may be read only after it is over. */
const HANDING_ON_STEPS = 0.1;

export interface LoneOptions {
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
  reader: StreamReader;
  roster: Roster;
  skipped: Skipped;
  /** What the user should know about the scenario's files. */
  notes: readonly string[];
  /** Completes its readings for the step that has this middle. */
  observe(own: Observed, time: number): Observation;
  signal: AbortSignal;
  onStep(moment: Moment, report: StepReport): void;
}

/** Step n runs from n to n + 1 times the step's length since 1970, and is tracked as soon as it is over. */
export async function runLoneSensor(options: LoneOptions): Promise<void> {
  const { credentials, host, log, modules, port, signal } = options;
  const { briefing } = options.assignment;
  const { shared, self } = briefing;
  const stepMs = 1000 * shared.motion.stepSeconds;
  const present = (): number => Math.floor(Date.now() / stepMs);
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
  const stepsFrom = (step: number): StepAssembler => stepsByWallClock(options, step, stepMs / 1000);
  let steps = stepsFrom(first);
  void readInput(options, (reading) => steps.add(reading), log);

  for (let step = first; !signal.aborted; step++) {
    const wait = (step + 1) * stepMs - Date.now();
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
      steps = stepsFrom(step + 1);
      continue;
    }
    await sleep(Math.max(0, Math.ceil(wait)), undefined, { signal }).catch(() => {});
    if (signal.aborted) break;
    const time = ((step + 0.5) * stepMs) / 1000;
    const observation = options.observe(dealt(steps.close().readings, shared.sensorCount, time)[briefing.index], time);
    if (step % CLOCK_STEPS === 0) for (const link of neighbours.links) link?.tellClock();
    await rounds.runStep(step, observation);
    const report = stepReport(peer, shared.dimensions, neighbours.tally.take());
    logStep(log, step, observation, report, shared);
    options.onStep({ step, time, truth: undefined, observations: [observation] }, report);
  }
  neighbours.closeAll();
  for (const note of options.skipped.notes()) log.warn(note);
  log.info('finished');
}

export function stepsByWallClock(
  { roster, skipped }: Pick<LoneOptions, 'roster' | 'skipped'>,
  first: number,
  seconds: number,
): StepAssembler {
  const [start, pingDelay] = [first * seconds, HANDING_ON_STEPS * seconds];
  return new StepAssembler(roster, {
    start,
    seconds,
    pingDelay,
    skip: skipped.add,
    mostWaiting: MOST_WAITING_READINGS,
  });
}

/** When a reading that is read `now` counts as taken. An arrival by the wall clock says so itself, alike at all sensors. */
export function stampOf({ values }: StreamReading, isArrival: boolean, now: number): number {
  const heard = isArrival ? values[1] * ARRIVAL_PERIOD + values[0] : now;
  return Math.abs(heard - now) < WALL_CLOCK_SECONDS ? heard : now;
}

/** Stamps each of this sensor's readings as it arrives. Without them it still passes on what its neighbours say. */
async function readInput(
  { assignment, reader, roster, skipped, texts }: LoneOptions,
  take: (reading: StreamReading) => void,
  log: Logger,
): Promise<void> {
  const { model, readingSize } = assignment.briefing.self;
  let kinds = 0;
  for await (const text of texts) {
    const [now, size] = [Date.now() / 1000, reader.size];
    for (const reading of reader.read(text)) {
      const time = stampOf(reading, roster.labels[reading.sensor] === 'ping', now);
      try {
        take({ ...reading, time, isStamped: true });
      } catch (error) {
        skipped.addRefusal(error, reading.line);
      }
    }
    for (const note of skipped.notes().slice(kinds)) log.warn(note);
    kinds = skipped.kinds;
    if (model === 'bearing' && size <= readingSize && reader.size > readingSize)
      log.warn('the input has elevations, which are used only if measurement.elevation is true');
  }
  log.warn('the input has ended, and the sensor goes on without readings');
}
