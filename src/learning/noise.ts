import { clamp, Recent } from '../math/recent.js';
import type { ScalarModel } from '../models/measurement.js';

/** Residuals that the noise is judged from. Quantiles are used, since up to a third of them may be wild. */
const SAMPLES = 40;
/** So many of a Gaussian's values lie within one deviation. */
const ONE_DEVIATION = 0.6827;
/** The median size of the difference of two standard normal values. */
const MEDIAN_CHANGE = 0.9539;
/**
 * A sound sensor's whole error is at most this many times its jitter from one reading to the next. More is a track or a
 * model that is wrong, which must show, and not be learned as noise.
 */
const MOST_OVER_JITTER = 4;
/** A sensor's own noise is taken halfway to the network's, as a logarithm, and within this factor of it. */
const MOST_APART = 1.6;
/** The network's noise moves by no more than this factor at a time for any one sensor's sake. */
const MOST_PULL = 4;

/** Noise that is far too low does harm at once, so it is raised this much faster. */
const HASTE = 3;

/** What is known of the share of wild readings before any, and how many readings that is worth. */
const USUAL_WILD_SHARE = 0.02;
const USUAL_WILD_READINGS = 50;
const WILD_MEMORY = 1000;
const WILD_SHARES = [0.005, 0.4] as const;

/** One sensor's noise: how far its readings scatter, and how many are wild. */
export class Noise {
  /** The scatter of the network's sensors, whether or not `sigma` is held. */
  pooled: number;
  /** The share of that scatter's variance that lasts for many readings. */
  lastingShare = 0;
  private ownLog = 0;
  private readonly sizes = new Recent(SAMPLES);
  private readonly changes = new Recent(SAMPLES);
  private previous: number | undefined;
  private fresh = 0;
  private seen = 0;
  private readings = USUAL_WILD_READINGS;
  private wildShare = USUAL_WILD_SHARE;
  private typical = 0;

  constructor(
    private readonly model: ScalarModel,
    private readonly fieldMetres: number,
    private readonly held: { sigma?: number; outliers?: number },
  ) {
    this.pooled = held.sigma ?? model.defaults.sigma;
  }

  get sigma(): number {
    return this.held.sigma ?? this.pooled * clamp(Math.exp(this.ownLog / 2), 1 / MOST_APART, MOST_APART);
  }

  get outliers(): number {
    return this.held.outliers ?? clamp(this.wildShare, ...WILD_SHARES);
  }

  /** What a sound device of this kind may well have. */
  get usual(): number {
    return this.model.usualSigma(this.fieldMetres, this.typical);
  }

  /** Its first reading gives the scale of a model that has none of its own. */
  meet(reading: number): void {
    if (this.typical !== 0) return;
    this.typical = reading;
    this.pooled = this.held.sigma ?? (this.usual / 2 || this.pooled);
  }

  /** Takes a residual, scaled to what one reading's would be against the true position. */
  add(residual: number): void {
    this.sizes.add(Math.abs(residual));
    if (this.previous !== undefined) this.changes.add(Math.abs(residual - this.previous));
    this.previous = residual;
    this.fresh++;
  }

  addTrust(trust: number): void {
    this.readings = Math.min(this.readings + 1, WILD_MEMORY);
    this.wildShare += (1 - trust - this.wildShare) / this.readings;
  }

  /** What it would have the network's scatter be, as a logarithm, or nothing if it has no news. */
  propose(): number | undefined {
    const { fresh, sizes, changes } = this;
    if (fresh === 0 || changes.count === 0) return undefined;
    const jitter = changes.quantile(0.5) / MEDIAN_CHANGE;
    const most = clamp(MOST_OVER_JITTER * jitter, this.usual, this.model.mostSigma(this.fieldMetres));
    // Only jitter can show that a set sigma is too small: the rest may be a calibration that is still to be learned.
    const own = Math.min(sizes.quantile(ONE_DEVIATION), this.held.sigma === undefined ? most : jitter);
    const apart = Math.log(clamp(own / this.pooled, 1 / MOST_PULL, MOST_PULL));
    this.seen = Math.min(this.seen + fresh, 10 * SAMPLES);
    this.fresh = 0;
    this.ownLog += ((apart - this.ownLog) * fresh) / (this.seen + SAMPLES);
    // The samples overlap from one time to the next, and the first few say little.
    const pace = (2 * fresh) / (Math.min(this.seen, 4 * SAMPLES) + 2);
    return Math.log(this.pooled) + apart * Math.min(1, apart > Math.log(MOST_APART) ? HASTE * pace : pace);
  }
}
