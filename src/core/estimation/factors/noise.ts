// The one noise model. A sensor's error is in one of a few modes, which follow a hidden Markov chain. That covers
// noise, outliers, blocked paths and broken sensors alike.

import { zeros } from '../../math/matrix.js';

/** Each mode is this many times as far out as the last, so that they still overlap. */
const MODE_RATIO = 3;
/** A mode, such as a blocked path, lasts for about this many readings. */
const MODE_READINGS = 10;
/** A sensor's long-run shares of the modes are learned over this many readings, and keep this share of the usual ones. */
export const SHARES_READINGS = 200;
const USUAL_SHARE = 0.1;

/** In sigmas. The first mode is sound. Then come a near pair and three far pairs, each a long and a short one. */
const MEANS = [0, ...[1, 2, 3, 4].flatMap((rung) => [MODE_RATIO ** rung, -(MODE_RATIO ** rung)])];
const VARIANCES = MEANS.map((mean) => Math.max(1, (mean / 2) ** 2));
/** One more mode has a Cauchy density, and so rules out no value. */
const CAUCHY = MEANS.length;
const CAUCHY_VARIANCE = VARIANCES[CAUCHY - 1];

/** Before any reading: the share of outliers, which is also the least that is allowed for. */
export const USUAL_OUTLIERS = 0.03;
/** Before any reading: the share of ranges that come through a wall, and so are long. */
const BLOCKED_SHARE = 0.2;

/** The chance of each mode. */
export type Modes = number[];

const NO_MODES: Modes = zeros(CAUCHY + 1);
const noModes = (): Modes => NO_MODES.slice();

/** What one reading makes of the modes. All is in sigmas. */
export interface Weighing {
  modes: Modes;
  /** The Gaussian that moves the estimate as the mixture would: its precision, the spread included, and its mean. */
  precision: number;
  shift: number;
  logLikelihood: number;
  /** The spread alone explains the residual, so the modes are only those of the readings before it. */
  isExcused?: boolean;
}

/** One step of the chain: a mode's chance goes part of the way back to its long-run share. */
export function relaxed(chance: number, share: number): number {
  return chance + (share - chance) / MODE_READINGS;
}

export class NoiseModel {
  private readonly usual: Modes;
  readonly shares: Modes;
  private readonly expectsWalls: boolean;
  private readings = 1 / USUAL_OUTLIERS;

  /** With `held` outliers, their share is not learned, and if there are any they come independently. */
  constructor(
    isDelayed: boolean,
    private readonly held?: number,
  ) {
    this.expectsWalls = isDelayed && held === undefined;
    const [outliers, blocked] = [Math.max(held ?? 0, USUAL_OUTLIERS), this.expectsWalls ? BLOCKED_SHARE : 0];
    this.usual = Array.from({ length: CAUCHY + 1 }, (_, m) =>
      m === 0 ? 1 - outliers - blocked : outliers / CAUCHY + (MEANS[m] > 0 ? blocked / (CAUCHY >> 1) : 0),
    );
    this.shares = this.usual.slice();
  }

  get outliers(): number {
    return this.held ?? 1 - this.shares[0] - this.shares[1] - this.shares[2];
  }

  /**
   * Weighs a residual. `before` is of the last reading, and a new hypothesis has none. `spread` is the variance that is
   * not noise, and `count` the readings that were averaged.
   */
  weigh(before: Modes | undefined, residual: number, spread: number, count: number): Weighing {
    const modes = noModes();
    let total = 0;
    let precision = 0;
    let pull = 0;
    for (let m = 0; m <= CAUCHY; m++) {
      // What a sensor has learned on one track must not count against another.
      const prior = before && !this.held ? relaxed(before[m], this.shares[m]) : this.usual[m];
      if (m === CAUCHY) {
        const squaredWidth = CAUCHY_VARIANCE + spread;
        modes[m] = (prior * Math.sqrt(squaredWidth)) / (Math.PI * (squaredWidth + residual * residual));
      } else {
        const variance = spread + (m === 0 ? 1 / count : VARIANCES[m]);
        const miss = residual - MEANS[m];
        modes[m] = (prior * Math.exp((-0.5 * miss * miss) / variance)) / Math.sqrt(2 * Math.PI * variance);
        // Only a wall's excess is taken off a reading. Any other could be the track's own error, which must still pull.
        const excess = this.expectsWalls && MEANS[m] > 0 ? MEANS[m] : 0;
        const share = modes[m] / (variance + (MEANS[m] - excess) ** 2);
        precision += share;
        pull += share * (residual - excess);
      }
      total += modes[m];
    }
    for (let m = 0; m <= CAUCHY; m++) modes[m] /= total;
    const shift = precision > 0 ? residual - pull / precision : 0;
    return {
      modes,
      precision: precision / total,
      shift,
      logLikelihood: Math.log(total),
      isExcused: residual * residual < spread,
    };
  }

  load(shares: ArrayLike<number>): void {
    for (let m = 0; m <= CAUCHY; m++) this.shares[m] = shares[m];
    this.readings = SHARES_READINGS;
  }

  learn(modes: Modes): void {
    if (this.held !== undefined) return;
    this.readings = Math.min(this.readings + 1, SHARES_READINGS);
    for (let m = 0; m <= CAUCHY; m++) {
      // No mode dies out, and no sensor is taken to be wrong for good.
      const target = modes[m] + USUAL_SHARE * (this.usual[m] - modes[m]);
      this.shares[m] += (target - this.shares[m]) / this.readings;
    }
  }

  /** 0 for a sound reading, 1 for one that is far off, and a half for one that is a little off, or half that behind a wall. */
  suspicionOf({ modes, isExcused }: Weighing): number {
    if (isExcused || modes[0] > 0.5) return 0;
    if (modes[0] + modes[1] + modes[2] < 0.5) return 1;
    return this.expectsWalls && modes[1] > 0.5 ? 0.25 : 0.5;
  }
}

/** What a reading counts for beside a sound one, as evidence of an offset or of the noise. */
export function soundnessOf(modes: Modes): number {
  let sum = 0;
  for (let m = 0; m < CAUCHY; m++) sum += modes[m] / (VARIANCES[m] + MEANS[m] * MEANS[m]);
  return sum;
}

/** Of a reading that is sound with this chance, and else has nothing to do with the target. */
export function soundModes(chance: number): Modes {
  const modes = noModes();
  [modes[0], modes[CAUCHY]] = [chance, 1 - chance];
  return modes;
}
