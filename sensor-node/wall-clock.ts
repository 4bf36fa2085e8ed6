// The steps of a sensor with no coordinator. Step n runs from n to n + 1 times the step's length since 1970, and is tracked
// once late lines have had their time.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import type { Observation } from '../src/core/models/measurement.js';
import type { Source } from '../src/runtime/loop.js';
import type { Snapshot } from '../src/sources/snapshot.js';
import type { Step } from '../src/sources/windows/steps.js';
import type { OwnInput } from './own-input.js';

/** A sensor that has fallen further behind the clock than this skips to the present. */
const MOST_BEHIND_STEPS = 8;

export interface WallClockOptions {
  stepMs: number;
  /** How long after its end a step is tracked. It is the same at all sensors, since they take their steps together. */
  latenessMs: number;
  /** Completes the sensor's readings for a step. */
  observe(step: Omit<Step, 'step'>): Observation;
  log: Logger;
  signal: AbortSignal;
}

export function presentStep({ stepMs, latenessMs }: Pick<WallClockOptions, 'stepMs' | 'latenessMs'>): number {
  return Math.floor((Date.now() - latenessMs) / stepMs);
}

export class WallClock implements Source<WallClock> {
  constructor(
    private readonly input: OwnInput,
    private readonly options: WallClockOptions,
    private step: number,
  ) {}

  /** Steps cannot be run twice, so they end when the clock is set back. */
  async *snapshots(): AsyncGenerator<Snapshot, void> {
    const { latenessMs, log, observe, signal, stepMs } = this.options;
    while (!signal.aborted) {
      const { step } = this;
      const wait = (step + 1) * stepMs + latenessMs - Date.now();
      if (wait > 2 * stepMs + 1 || wait < -MOST_BEHIND_STEPS * stepMs) {
        log.warn(
          { step },
          `the clock is ${Math.round(-wait)} ms from this step's end, so the sensor goes on from the present`,
        );
        this.step = presentStep(this.options);
        this.input.restartAt(this.step);
        if (wait > 0) return;
        continue;
      }
      await sleep(Math.max(0, Math.ceil(wait)), undefined, { signal }).catch(() => {});
      if (signal.aborted) return;
      const time = ((step + 0.5) * stepMs) / 1000;
      this.step++;
      yield { step, time, truth: undefined, observations: [observe({ ...this.input.close(), time })] };
    }
  }

  async next(): Promise<WallClock | undefined> {
    return this.options.signal.aborted ? undefined : new WallClock(this.input, this.options, this.step);
  }
}
