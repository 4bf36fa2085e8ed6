import type { Exchange } from '../consensus/exchange.js';
import type { Summand } from '../consensus/summand.js';
import type { Vector } from '../math/matrix.js';

/** How those who learn together reach each other: over the network, or within a fusion centre. */
export interface Panel {
  readonly sensorCount: number;
  sum(summand: Summand, effort?: number): Exchange<Float64Array>;
  /** Asks all sensors for a later step in which to check the track. */
  call(step: number): void;
  isCalled(step: number): boolean;
}

/** For a filter that has every reading at hand, and so sends nothing. */
export class LocalPanel implements Panel {
  private called = -1;

  constructor(readonly sensorCount: number) {}

  *sum({ values, common }: Summand): Exchange<Float64Array> {
    return common ? values.map((value, i) => value + (common[i] ?? 0)) : values;
  }

  call(step: number): void {
    this.called = step + 1;
  }

  isCalled(step: number): boolean {
    return step === this.called;
  }
}

/** Adds to a packed information form, at `start`, the news that slopes · x is `value`, with that weight. */
export function addEquation(into: Float64Array, start: number, slopes: Vector, value: number, weight: number): void {
  let next = start;
  for (let i = 0; i < slopes.length; i++) into[next++] += weight * slopes[i] * value;
  for (let i = 0; i < slopes.length; i++) for (let j = 0; j <= i; j++) into[next++] += weight * slopes[i] * slopes[j];
}
