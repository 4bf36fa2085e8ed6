// What a sensor notes of its sums and its rounds. It goes up to the user, and no filter ever sees it.

import type { Exchange } from '../consensus/exchange.js';
import type { Network, SumWatcher } from '../consensus/network.js';
import { addScaled, type Summand } from '../consensus/summand.js';
import { type Frame, type Ready, UNSENT } from './messages.js';

/** One sum at one sensor. Polynomials are about the field's centre, whatever origin the sensor had. */
export interface SumReport {
  phase: string;
  /** The tag that it is of, if there are tags. */
  target: string;
  rounds: number;
  /** All sensors' terms add up to the exact sum. */
  term: Float64Array;
  /** The sum that the sensor went on with. */
  result: Float64Array;
  /** In a traced step, where sums come from averaging: its running sum after each round but the last. */
  running?: Float64Array[];
}

/** One round of a traced step. Neighbours go by their places. */
export interface RoundTrace {
  step: number;
  phase: string;
  /** From 1 within a sum. Rounds that are no sum's count from the start of their phase. */
  round: number;
  to: readonly number[] | undefined;
  heard: number[];
  values: number[];
  indices?: readonly number[];
  parts?: Array<{ target: string; phase: string; values: number[] }>;
  /** In a sum's last round: what the sensor went on with. */
  sum?: number[];
}

/** The steps that are traced. */
export type Trace = readonly number[] | 'all';

export function isTraced(trace: Trace, step: number): boolean {
  return trace === 'all' || trace.includes(step);
}

export class Recorder implements SumWatcher {
  isTracing = false;
  /** Of the present step. Their arrays are used again in the next. */
  sums: SumReport[] = [];
  private readonly arrays: Float64Array[] = [];
  private arraysInUse = 0;
  /** In a traced step: the round that has just ended. */
  round: RoundTrace | undefined;
  private rounds = 0;
  private hasBegunSum = false;

  constructor(private readonly trace: Trace = []) {}

  beginStep(step: number): void {
    [this.isTracing, this.sums, this.round] = [isTraced(this.trace, step), [], undefined];
    this.arraysInUse = 0;
  }

  /** A driver has done so many rounds itself. */
  skip(rounds: number): void {
    this.rounds += rounds;
  }

  /** Takes a round that has ended, before the filter does. */
  hear({ frame, to }: Ready, inbox: ReadonlyArray<Frame | undefined>): void {
    this.rounds++;
    if (!this.isTracing) return;
    const { step, phase, values, indices, parts } = frame;
    const round = this.hasBegunSum || this.round?.phase !== phase ? 1 : this.round.round + 1;
    this.hasBegunSum = false;
    this.round = {
      step,
      phase,
      round,
      to,
      heard: inbox.flatMap((other, place) => (other && other !== UNSENT ? place : [])),
      values: to?.length === 0 ? [] : [...values],
      indices,
      parts: parts?.map((part) => ({ target: part.target, phase: part.phase, values: [...part.values] })),
    };
  }

  *watch(
    summand: Summand,
    { consensus: { tree }, size, target }: Network,
    add: (summand: Summand) => Exchange<Float64Array>,
  ): Exchange<Float64Array> {
    const { common, origin, phase, values } = summand;
    const term = this.aboutCentre(values, origin);
    // The common part counts once: on a tree the root's, and else the mean of all.
    if (common) addScaled(term, this.aboutCentre(common, origin), tree ? Number(tree.parent < 0) : 1 / size);
    const running: Float64Array[] | undefined = this.isTracing ? [] : undefined;
    const first = this.rounds;
    this.hasBegunSum = true;
    const result = yield* add(
      running ? { ...summand, onRound: (held) => running.push(toCentre(held.slice(), origin)) } : summand,
    );
    this.sums.push({
      phase,
      target,
      rounds: this.rounds - first,
      term,
      result: this.aboutCentre(result, origin),
      running,
    });
    if (this.round && !target) this.round.sum = [...result];
    return result;
  }

  private aboutCentre(values: Float64Array, origin: Summand['origin']): Float64Array {
    const { arrays } = this;
    const at = this.arraysInUse++;
    if (arrays[at]?.length === values.length) arrays[at].set(values);
    else arrays[at] = values.slice();
    return toCentre(arrays[at], origin);
  }
}

/** In place. */
function toCentre(values: Float64Array, origin: Summand['origin']): Float64Array {
  origin?.anchoring.shift(
    values,
    origin.place.map((metres) => -metres),
  );
  return values;
}
