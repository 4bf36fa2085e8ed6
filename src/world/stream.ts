// A world whose readings come as they happen.

import { dwm1001Steps } from '../readers/formats/dwm1001.js';
import { type PacedStep, Pacer } from '../readers/pacer.js';
import { dealt } from '../readers/steps.js';
import { StreamReader } from '../readers/stream.js';
import { Skipped } from '../readers/table/skipped.js';
import type { RecordingSettings } from '../scenario/recording-keys.js';
import type { Scenario } from '../scenario/resolve.js';
import { layOut } from './layout.js';
import { deploy, type LiveWorld, type Moment, positionsOf } from './world.js';

/** With no sensors file, the anchors are those that a DWM1001 log names in at least this many first lines. */
const LISTING_LINES = 50;

export interface StreamWorld extends LiveWorld {
  skipped: Skipped;
  /** Whether the stream's lines have no times, and each is a step. */
  isUntimed(): boolean;
}

export interface StreamOptions {
  texts: AsyncIterator<string>;
  /** Ends the stream as if it had no more. */
  signal: AbortSignal;
  /** Is shown all text as it comes, and each step before it runs. The stream waits for it. */
  onText?(text: string): void;
  onStep?(step: PacedStep): Promise<void> | void;
}

export const secondsNow = (): number => (performance.timeOrigin + performance.now()) / 1000;

export async function streamWorld(
  scenario: Scenario,
  settings: RecordingSettings,
  options: StreamOptions,
): Promise<StreamWorld> {
  const { texts, signal, onText, onStep } = options;
  let opening = '';
  while (settings.format === 'dwm1001' && !scenario.network.sensors && dwm1001Steps(opening) < LISTING_LINES) {
    const { done, value } = await texts.next();
    if (done) break;
    opening += value;
  }
  const layout = layOut(scenario, opening ? { text: opening, steps: 0 } : undefined);
  const deployment = await deploy(scenario, layout, [settings.columns?.value ?? 1].flat().length);
  const { ids } = deployment;
  const positionAt = positionsOf(deployment);
  const skipped = new Skipped('the input');
  const reader = new StreamReader(settings, ids, scenario.measurement.model, skipped);
  const pacer = new Pacer(settings.step, skipped);
  const steps = scenario.steps ?? Number.MAX_SAFE_INTEGER;

  async function* paced(): AsyncGenerator<PacedStep & { isLast?: boolean }, void> {
    let next = opening ? Promise.resolve({ value: opening, done: false }) : texts.next();
    while (!signal.aborted) {
      const result = await unless(next, pacer.dueAt, signal);
      if (!result) {
        if (!signal.aborted) yield* pacer.over(secondsNow());
        continue;
      }
      const now = secondsNow();
      if (!result.done) onText?.(result.value);
      for (const reading of reader.read(result.done ? '' : result.value, result.done)) {
        pacer.add(reading, now);
        for (const step of pacer.over()) yield step;
      }
      if (result.done) break;
      pacer.excuse(secondsNow() - now);
      next = texts.next();
    }
    yield* pacer.rest();
  }

  async function* moments(): AsyncGenerator<Moment, void> {
    for await (const each of paced()) {
      const { step, time, readings, isLast } = each;
      await onStep?.(each);
      const observed = dealt(readings, ids.length, reader.untimed ? undefined : time);
      yield {
        step,
        time,
        truth: undefined,
        isLast,
        observations: observed.map((own, k) => ({ ...own, position: positionAt(k, time) })),
      };
      if (step === steps) return;
    }
  }
  return {
    ...deployment,
    steps,
    notes: [],
    recorded: { findings: pacer.findings },
    moments,
    skipped,
    isUntimed: () => reader.untimed,
  };
}

/** What `work` gives, or nothing if the time `until` or the signal comes first. */
function unless<T>(work: Promise<T>, until: number | undefined, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const settle = (value?: T): void => {
      clearTimeout(timer);
      signal.removeEventListener('abort', giveUp);
      resolve(value);
    };
    // Text that is already waiting is read first, however late we are.
    const giveUp = (): void => void setImmediate(() => setImmediate(settle, undefined));
    const timer = until === undefined ? undefined : setTimeout(giveUp, Math.max(1, 1000 * (until - secondsNow())));
    signal.addEventListener('abort', giveUp);
    work.then(settle, reject);
  });
}
