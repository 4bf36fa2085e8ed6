import seedrandom from 'seedrandom';

/** A repeatable stream of random numbers. */
export interface Random {
  /** Uniform on [0, 1). */
  uniform(): number;
  /** Standard normal. */
  normal(): number;
}

class Stream implements Random {
  private spare = Number.NaN;

  constructor(readonly uniform: () => number) {}

  // Marsaglia's polar method, which gives two at a time.
  normal(): number {
    const spare = this.spare;
    if (!Number.isNaN(spare)) {
      this.spare = Number.NaN;
      return spare;
    }
    for (;;) {
      const u = 2 * this.uniform() - 1;
      const v = 2 * this.uniform() - 1;
      const s = u * u + v * v;
      if (s >= 1 || s === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(s)) / s);
      this.spare = v * scale;
      return u * scale;
    }
  }
}

/** The stream named by a seed and a purpose. Alea hashes the name, so similar names give unrelated streams. */
export function randomStream(...name: ReadonlyArray<string | number>): Random {
  return new Stream(seedrandom.alea(JSON.stringify(name)));
}

/** Mixes one more integer into a 32-bit hash, for draws that must be looked up rather than taken in order. */
export function mixHash(hash: number, value: number): number {
  let h = Math.imul(hash ^ value, 0x9e3779b1);
  h = Math.imul(h ^ (h >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return h ^ (h >>> 16);
}

/** A stream that costs nothing to start, for a few draws that depend only on `hash`. */
export function hashStream(hash: number): Random {
  let count = 0;
  return new Stream(() => (mixHash(hash, ++count) >>> 0) / 2 ** 32);
}
