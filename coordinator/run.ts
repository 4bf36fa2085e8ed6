import type { Logger } from 'pino';
import { linkPairs } from '../src/core/math/graph.js';
import { codeOf, InputError, messageOf, RunError } from '../src/errors.js';
import { finishRun } from '../src/report/page/finish-run.js';
import { rmse } from '../src/results/score/errors.js';
import { createLog } from '../src/results/store/logs/writer.js';
import { RunFolder } from '../src/results/store/run-folder.js';
import type { StepRecord } from '../src/results/store/run-format.js';
import { planOf } from '../src/results/store/run-format.js';
import type { RunSummary } from '../src/results/store/summary.js';
import type { WriteGuard } from '../src/results/store/write-guard.js';
import type { Driver, StepOutcome } from '../src/runtime/driver.js';
import { runSteps } from '../src/runtime/loop.js';
import { checkRoomForProcesses, copiesThatFit } from '../src/runtime/room.js';
import type { Snapshot } from '../src/sources/snapshot.js';
import type { LiveWorld } from '../src/sources/world.js';
import { within } from '../src/wire/faults.js';
import { loggingMemoryDriver } from './memory-driver.js';
import { Roster, type RosterOptions } from './roster.js';
import { SocketDriver } from './socket-driver.js';

export interface RunRequest {
  world: LiveWorld;
  out?: string;
  /** Without these, the sensors run in memory. */
  sockets?: RosterOptions;
  signal?: AbortSignal;
  /** Without it, a write that fails ends the run. */
  guard?: WriteGuard;
  /** Called once the folder exists, before any sensor starts. */
  onFolder?(path: string): Promise<void>;
  onStep?(record: StepRecord, snapshot: Snapshot, world: LiveWorld): void;
}

/** A run that ended early. Its finished steps are on disk, and `summary` is theirs. */
export class PartialRun extends RunError {
  constructor(
    message: string,
    readonly summary: RunSummary,
  ) {
    super(message);
  }
}

/** The coordinator: hands out each step's readings, waits for the sensors, and keeps the ledger. */
export async function conductRun(request: RunRequest): Promise<RunSummary> {
  const { world, sockets } = request;
  if (!sockets) copiesThatFit(world);
  else if (sockets.launches) checkRoomForProcesses(world);
  const ending = new AbortController();
  const { signal } = ending;
  const end = (error: unknown): void => ending.abort(error);
  const interrupt = (): void => end(new RunError(`interrupted: ${messageOf(request.signal?.reason)}`));
  request.signal?.addEventListener('abort', interrupt);
  if (request.signal?.aborted) interrupt();

  const folder = new RunFolder(world, sockets ? 'sockets' : 'memory', request.out, request.guard);
  // A log line is written from event handlers too, where a full disk must not throw.
  const write = (line: string): void => {
    try {
      folder.append(folder.logFile(), line);
    } catch (error) {
      end(error);
    }
  };
  const log = createLog(undefined, world.scenario.log.level, { write });
  let failure: unknown;

  function driverFor(next: LiveWorld): Driver {
    if (next !== world) folder.grow(next);
    return sockets
      ? new SocketDriver(next, new Roster(next.ids, folder, log, sockets, end))
      : loggingMemoryDriver(next, folder);
  }

  try {
    log.info(
      { filter: world.scenario.filter.name, sensors: world.ids.length, steps: planOf(world.steps) },
      'run started',
    );
    for (const note of world.notes) log.warn(note);
    await request.onFolder?.(folder.path);
    for await (const { source, snapshot, outcome, milliseconds } of runSteps(world, driverFor, signal)) {
      outcome.cutLinks = cutLinksOf(world, snapshot.step, outcome);
      const record = folder.record(snapshot, outcome, milliseconds);
      logRecord(log, record);
      request.onStep?.(record, snapshot, source);
    }
  } catch (error) {
    failure = error;
    log.error(explain(error));
  }
  request.signal?.removeEventListener('abort', interrupt);
  log.info(failure ? 'run ended early' : 'run finished');
  const unwritten = folder.close();
  return conclude(folder.path, failure ?? unwritten);
}

async function conclude(folder: string, failure: unknown): Promise<RunSummary> {
  let summary: RunSummary;
  try {
    summary = await finishRun(folder);
  } catch (error) {
    if (failure instanceof InputError || !codeOf(error)) throw failure ?? error;
    throw new RunError(`${explain(failure ?? error)}. The finished steps are in ${folder}: lcdpf report reads them`);
  }
  if (!failure) return summary;
  throw failure instanceof RunError || codeOf(failure) ? new PartialRun(explain(failure), summary) : failure;
}

function explain(error: unknown): string {
  return codeOf(error) === 'ENOSPC' ? 'the disk is full' : messageOf(error);
}

/** The links that really broke, and those that a planned partition cut. */
function cutLinksOf(
  { layout, faults, scenario }: LiveWorld,
  step: number,
  outcome: StepOutcome,
): Array<[number, number]> {
  const broken = outcome.cutLinks ?? [];
  if (scenario.faults.partitions.length === 0) return broken;
  const planned = linkPairs(layout.links, (a, _, place) => within(faults[a].links[place].cuts, step));
  return [...broken, ...planned];
}

function logRecord(log: Logger, record: StepRecord): void {
  const { step, milliseconds } = record;
  for (const { sensor, cause } of record.failed ?? []) log.warn({ step, failed: sensor, cause }, `${sensor} failed`);
  for (const sensor of record.restarted ?? []) log.info({ step, restarted: sensor }, `${sensor} is back`);
  for (const notice of record.notices ?? []) log.warn({ step }, notice);
  const reals = Object.values(record.traffic).reduce((sum, traffic) => sum + traffic.reals, 0);
  if (step === 0) log.info({ reals, milliseconds }, 'set up');
  else log.info({ step, error: rmse(record.errors), reals, milliseconds }, 'step');
}
