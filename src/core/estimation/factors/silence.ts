// A receiver reports no signal under its sensitivity. So its silence is a censored reading, as in Tobit's model.

import type { Tally } from './factor.js';
import { soundModes, type Weighing } from './noise.js';
import type { ResidualLikelihood } from './residual-factor.js';

/** With this slope the logistic function is within 0.01 of the normal distribution function. */
const LOGISTIC_SLOPE = 1.7;
/** A silence that the track explains counts as this share of a sensor that hears the target. */
const SILENT_VOTE = 0.25;
/** Shadowing keeps a receiver silent from one step to the next, so a silence is worth this share of a reading. */
const SILENCE_WORTH = 0.8;

/** The chance that a signal is over the sensitivity. The residual, in sigmas, is the sensitivity less the expected signal. */
export function audibility(residual: number, spread: number): number {
  return 1 / (1 + Math.exp((LOGISTIC_SLOPE * residual) / Math.sqrt(1 + spread)));
}

export class Silence implements ResidualLikelihood {
  readonly power = SILENCE_WORTH;
  readonly lastMiss = 0;

  /** `reception` is the chance of a reading in a step, where the signal is strong enough. */
  constructor(
    private readonly reception: number,
    private readonly votes: boolean,
  ) {}

  weigh(residual: number, spread: number): Weighing {
    const audible = audibility(residual, spread);
    const slope = LOGISTIC_SLOPE / Math.sqrt(1 + spread);
    const likelihood = 1 - this.reception * audible;
    const gradient = (this.reception * slope * audible * (1 - audible)) / likelihood;
    const curvature = gradient * gradient + gradient * slope * (1 - 2 * audible);
    // Where the logarithm is convex, a site may still only add information.
    const precision = Math.max(curvature, gradient * gradient, Number.EPSILON);
    return {
      modes: soundModes(1 - audible),
      precision,
      shift: residual + gradient / precision,
      logLikelihood: Math.log(likelihood),
    };
  }

  votesOn(weighing: Weighing | undefined): Partial<Tally> {
    return { heard: this.votes && weighing && weighing.modes[0] > 0.5 ? SILENT_VOTE : 0 };
  }

  roughSquareOf(): number {
    return 0;
  }
}
