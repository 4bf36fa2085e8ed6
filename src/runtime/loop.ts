// The step loop. `run`, `track`, a study, `init` and a sensor with no coordinator differ only in its source, in its driver,
// and in what they do with each finished step.

import type { Snapshot } from '../sources/snapshot.js';
import type { Driver, StepOutcome } from './driver.js';

export interface Source<Self> {
  /** Step 0, in which the sensors learn of the network. One that joins a running network has none. */
  setUp?: Snapshot;
  snapshots(): Iterable<Snapshot> | AsyncIterable<Snapshot>;
  /** Once those have ended: the source that goes on from there with sensors that start afresh, as when one has joined. */
  next?(): Promise<Self | undefined>;
}

export interface FinishedStep<S> {
  source: S;
  snapshot: Snapshot;
  /** Its `notices` are those of the driver and of all sensors, each the first time that it is given. */
  outcome: StepOutcome & { notices: string[] };
  milliseconds: number;
}

/** An abort of `signal` is thrown at once, even while the driver waits for a sensor. */
export async function* runSteps<S extends Source<S>>(
  first: S,
  driverFor: (source: S) => Driver,
  signal?: AbortSignal,
): AsyncGenerator<FinishedStep<S>, void> {
  const told = new Set<string>();
  const isNews = (notice: string): boolean => told.size < told.add(notice).size;

  for (let next: S | undefined = first; next; next = await next.next?.()) {
    const [source, driver] = [next, driverFor(next)];
    const take = async (snapshot: Snapshot): Promise<FinishedStep<S>> => {
      const started = performance.now();
      const outcome = await unlessAborted(driver.step(snapshot), signal);
      const said = [outcome, ...outcome.reports].flatMap((each) => each?.notices ?? []);
      const milliseconds = performance.now() - started;
      return { source, snapshot, outcome: Object.assign(outcome, { notices: said.filter(isNews) }), milliseconds };
    };
    try {
      await unlessAborted(driver.start?.(), signal);
      const setUp = source.setUp && (await take(source.setUp));
      if (setUp && source === first) yield setUp;
      // A run has one step 0, so a later set-up counts in the step after it.
      let uncounted = source === first ? undefined : setUp?.outcome;
      for await (const snapshot of source.snapshots()) {
        const step = await take(snapshot);
        if (uncounted) countIn(step.outcome, uncounted);
        uncounted = undefined;
        yield step;
      }
    } finally {
      await driver.stop?.();
    }
  }
}

function countIn(outcome: StepOutcome, earlier: StepOutcome): void {
  for (const [k, report] of outcome.reports.entries()) report?.traffic.unshift(...(earlier.reports[k]?.traffic ?? []));
  outcome.notices?.unshift(...(earlier.notices ?? []));
}

function unlessAborted<T>(work: Promise<T> | T, signal: AbortSignal | undefined): Promise<T> | T {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    Promise.resolve(work)
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}
