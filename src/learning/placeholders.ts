/**
 * A value is a placeholder once it has come this often, and is this share of all the sensor's wild readings. Noise that
 * spreads over even ten values gives one of them so much less than once in a thousand times.
 */
const LEAST_COUNT = 6;
const LEAST_SHARE = 0.45;
/** So that the share can be judged within bounded memory. */
const MOST_VALUES = 16;

/** Finds the exact values, such as 0 or 127, that a device writes for "no reading". */
export class Placeholders {
  /** How often each has been left out. */
  readonly found = new Map<number, number>();
  private readonly counts = new Map<number, number>();
  private wild = 0;
  private lastSound = Number.NaN;

  /** Counts it, if it is one. */
  leavesOut(value: number): boolean {
    const count = this.found.size > 0 ? this.found.get(value) : undefined;
    if (count !== undefined) this.found.set(value, count + 1);
    return count !== undefined;
  }

  /** Returns true if this reading shows its value to be a placeholder. */
  note(value: number, isWild: boolean): boolean {
    if (!isWild) {
      this.lastSound = value;
      if (this.counts.size > 0) this.counts.delete(value);
      return false;
    }
    // A sensor that froze repeats a value that was once right.
    if (value === this.lastSound) return false;
    const { counts } = this;
    const count = (counts.get(value) ?? 0) + 1;
    counts.set(value, count);
    if (counts.size > MOST_VALUES) counts.delete([...counts].reduce((a, b) => (b[1] < a[1] ? b : a))[0]);
    if (++this.wild * LEAST_SHARE > count || count < LEAST_COUNT || this.found.size >= MOST_VALUES) return false;
    this.found.set(value, count);
    counts.delete(value);
    this.wild -= count;
    return true;
  }
}
