import { InputError } from '../../errors.js';
import { LIMITS } from '../../scenario/limits.js';

const [TIME, SENSOR, LINE, TAG, VALUES] = [0, 1, 2, 3, 4];

/** Timed vectors from files, in one flat array. Once sorted, the order of the file's rows leaves no trace. */
export class Samples {
  count = 0;
  private readonly stride: number;
  private data: Float64Array;
  private order = new Uint32Array(0);
  /** The files that they are of, and where each starts. */
  private readonly parts: Array<{ path: string; start: number }> = [];

  constructor(
    readonly path: string,
    readonly size: number,
  ) {
    this.stride = VALUES + size;
    this.data = new Float64Array(this.stride);
  }

  add(time: number, sensor: number, line: number, values: readonly number[], tag = 0): void {
    if (this.count === LIMITS.rows) throw new InputError(`${this.path}, line ${line}: the most is ${LIMITS.rows} rows`);
    const at = this.count++ * this.stride;
    if (at === this.data.length) {
      const larger = new Float64Array(2 * at);
      larger.set(this.data);
      this.data = larger;
    }
    this.data[at + TIME] = time;
    this.data[at + SENSOR] = sensor;
    this.data[at + LINE] = line;
    this.data[at + TAG] = tag;
    this.data.set(values, at + VALUES);
  }

  /** Later samples are of this file. */
  beginFile(path: string): void {
    this.parts.push({ path, start: this.count });
  }

  pathOf(rank: number): string {
    return this.parts.findLast(({ start }) => start <= this.order[rank])?.path ?? this.path;
  }

  /** Orders by time, then by value. Call it after the last `add`: the getters below count in this order. */
  sort(): this {
    const { data, stride } = this;
    this.order = new Uint32Array(this.count).map((_, index) => index);
    this.order.sort((a, b) => {
      let difference = data[a * stride + TIME] - data[b * stride + TIME];
      for (let i = VALUES; difference === 0 && i < stride; i++)
        difference = data[a * stride + i] - data[b * stride + i];
      return difference;
    });
    return this;
  }

  /** Once they are sorted: leaves out each that has the time and the values of the one before it, and gives their lines. */
  dropRepeats(): number[] {
    const isRepeat = (rank: number): boolean =>
      rank > 0 &&
      this.time(rank) === this.time(rank - 1) &&
      String(this.values(rank)) === String(this.values(rank - 1));
    const lines: number[] = [];
    this.order = this.order.filter((_, rank) => !isRepeat(rank) || !lines.push(this.line(rank)));
    this.count = this.order.length;
    return lines;
  }

  time(rank: number): number {
    return this.data[this.order[rank] * this.stride + TIME];
  }

  sensor(rank: number): number {
    return this.data[this.order[rank] * this.stride + SENSOR];
  }

  tag(rank: number): number {
    return this.data[this.order[rank] * this.stride + TAG];
  }

  line(rank: number): number {
    return this.data[this.order[rank] * this.stride + LINE];
  }

  values(rank: number, length = this.size): number[] {
    const at = this.order[rank] * this.stride + VALUES;
    const values: number[] = [];
    for (let i = 0; i < length; i++) values.push(this.data[at + i]);
    return values;
  }

  /** The first rank whose time `isLate`, or `count` if none is. */
  firstRank(isLate: (time: number) => boolean): number {
    let [low, high] = [0, this.count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (isLate(this.time(middle))) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** Whether a sample on that line is a copy of one on another, as where two pieces of a log overlap. */
  repeats(time: number, line: number): boolean {
    const [own, others] = [new Set<string>(), new Set<string>()];
    for (let rank = this.firstRank((other) => other >= time); rank < this.count && this.time(rank) === time; rank++) {
      (this.line(rank) === line ? own : others).add(`${this.sensor(rank)} ${this.values(rank)}`);
    }
    return [...own].every((sample) => others.has(sample));
  }

  /** The values at `time`: on the line between the samples around it, and held beyond the ends. */
  interpolate(time: number): number[] {
    const next = this.firstRank((other) => other > time);
    if (next === 0 || next === this.count) return this.values(Math.max(next - 1, 0));
    const share = (time - this.time(next - 1)) / (this.time(next) - this.time(next - 1));
    const after = this.values(next);
    return this.values(next - 1).map((before, axis) => before + share * (after[axis] - before));
  }
}
