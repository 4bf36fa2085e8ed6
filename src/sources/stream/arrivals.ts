// The steps of a stream, as its text arrives.

import { clamp } from '../../core/math/recent.js';
import type { Finding } from '../../finding.js';
import { BACKLOG_CHARACTERS } from '../windows/backlog.js';
import type { Pacer } from '../windows/pacer.js';
import type { Step, StepAssembler } from '../windows/steps.js';
import type { StreamReader } from './reader.js';

/** Node fires a longer timer at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;
/** Text that took this long to come was not waiting, so the tracker has caught up. */
const IDLE_SECONDS = 0.005;
/** A tracker is behind, and unread lines are stale, from so many seconds on, or so many steps if that is longer. */
const BEHIND = { seconds: 2, steps: 2 };

export interface Arriving {
  texts: AsyncIterator<string>;
  /** Ends the stream as if it had no more. */
  signal: AbortSignal;
  /** Is shown all text as it comes. */
  onText?(text: string): void;
  /** Is told how many seconds the steps are behind the input, each time that doubles, and 0 once they have caught up. */
  onBehind?(seconds: number): void;
}

/** What ends a stream's steps. */
export interface Pace {
  readonly findings: Finding[];
  /** Once it is known where step 1 begins. */
  readonly assembler: StepAssembler | undefined;
  /** `opening` is text that has come already. */
  steps(reader: StreamReader, arriving: Arriving, opening: string): AsyncGenerator<Step & { isLast?: boolean }, void>;
}

/** The readings' own times end the steps, and in a silence the wall clock does. */
export function livePace(pacer: Pacer, stepSeconds: number): Pace {
  return {
    findings: pacer.findings,
    get assembler() {
      return pacer.steps;
    },
    steps: (reader, arriving, opening) => stepsOf(reader, pacer, stepSeconds, arriving, opening),
  };
}

/** Seconds since 1970, by a clock that is never set. */
const steadyNow = (): number => (performance.timeOrigin + performance.now()) / 1000;

async function* stepsOf(
  reader: StreamReader,
  pacer: Pacer,
  stepSeconds: number,
  { texts, signal, onText, onBehind }: Arriving,
  opening: string,
): AsyncGenerator<Step & { isLast?: boolean }, void> {
  const tolerated = Math.max(BEHIND.seconds, BEHIND.steps * stepSeconds);
  const lag = new Lag(tolerated, onBehind);
  let next = opening ? Promise.resolve({ value: opening, done: false }) : texts.next();
  // Since then the input has not been watched, unless the loop is waiting for it.
  let watchedAt = steadyNow();
  while (!signal.aborted) {
    const [asked, { dueAt }] = [steadyNow(), pacer];
    const result = await unless(next, dueAt, signal);
    const now = steadyNow();
    const unwatched = asked - watchedAt + Math.max(0, now - Math.max(asked, dueAt ?? now));
    watchedAt = now;
    pacer.followClock(Date.now() / 1000 - now, reader.records.lines + 1);
    const text = result && !result.done ? result.value : '';
    // A full pipe may take a moment to read too.
    if (now - asked > IDLE_SECONDS && text.length < BACKLOG_CHARACTERS) lag.restart();
    if (!result) {
      if (!signal.aborted) yield* pacer.over(now);
      continue;
    }
    if (!result.done) onText?.(text);
    for (const reading of reader.read(text, result.done)) {
      reading.hasWaited = unwatched > tolerated || text.length >= BACKLOG_CHARACTERS;
      pacer.add(reading, now);
      for (const step of pacer.over()) {
        lag.see(steadyNow() - step.step * stepSeconds);
        yield step;
      }
    }
    if (result.done) break;
    pacer.pause(steadyNow() - now);
    next = texts.next();
  }
  yield* pacer.rest();
}

/** How much later than their times the steps have come out, since the tracker last had to wait for input. */
class Lag {
  private least = Number.POSITIVE_INFINITY;
  private told = 0;

  constructor(
    private readonly tolerated: number,
    private readonly tell?: (seconds: number) => void,
  ) {}

  see(delay: number): void {
    this.least = Math.min(this.least, delay);
    if (delay - this.least < Math.max(this.tolerated, 2 * this.told)) return;
    this.told = delay - this.least;
    this.tell?.(this.told);
  }

  restart(): void {
    if (this.told > 0) this.tell?.(0);
    [this.least, this.told] = [Number.POSITIVE_INFINITY, 0];
  }
}

/** What `work` gives, or nothing if the time `until` or the signal comes first. */
export function unless<T>(work: Promise<T>, until: number | undefined, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const settle = (value?: T): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      resolve(value);
    };
    // Text that is already waiting is read first, however late we are.
    const giveUp = (): void => void setImmediate(() => setImmediate(settle, undefined));
    const timer =
      until === undefined ? undefined : setTimeout(giveUp, clamp(1000 * (until - steadyNow()), 1, LONGEST_TIMER_MS));
    signal.addEventListener('abort', giveUp);
    work.then(settle, reject);
  });
}
