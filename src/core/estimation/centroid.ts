// Weighted centroid localisation: the receivers' positions, averaged by the power that each has lately received.
// It needs no calibration and does not lag, so it errs where the track does not, and the two together beat either.

import {
  addInformation,
  type Gaussian,
  mahalanobis,
  marginal,
  toGaussian,
  toInformation,
  withMarginal,
} from '../math/gaussian.js';
import { add, addVectors, identity, outer, scale, type Vector } from '../math/matrix.js';
import { clamp } from '../math/recent.js';
import type { PowerMoments, Tally } from './factors/factor.js';
import type { LearningPlan } from './plan.js';

/** A receiver averages over about this many readings. A change of this many decibels is a move, and it forgets most of them. */
const MEMORY_READINGS = 10;
const MOVE_DECIBELS = 7;
/** A reading that has not been reviewed yet may be wild, so it counts as at most this much louder than the average. */
const MOST_RISE_DECIBELS = 15;
/** Powers are relative to a usual strength in dBm, and capped, which keeps their sum in range. */
const USUAL_DBM = -60;
const LOUDEST_DBM = 50;
/** Along each axis the centroid is off by about this share of the receivers' spacing. */
const ERROR_SHARE = 0.5;
/** It cannot leave the receivers, though a target can. So at this many squared deviations from the track it counts by half, and then ever less. */
const DOUBTFUL = 12;
/** Residuals of about this size are usual for a track that is right. They are averaged over so many steps, and each is capped. */
const USUAL_RESIDUAL_DECIBELS = 5;
const MISFIT_STEPS = 15;
const MOST_RESIDUAL_DECIBELS = 20;
/** However well or badly the track fits, the centroid's weight stays within these multiples of the usual one. */
const WEIGHTS = [0.5, 3] as const;
/** A track that fits badly may be off by as much as the centroid is away. Its misfit, up to this, says how likely that is. */
const MOST_MISFIT = 3;

/** One receiver's recent signal strength. */
export class ReceivedPower {
  private decibels = 0;
  private count = 0;
  private lastResidual = { step: 0, squared: 0 };

  constructor(private readonly fieldMetres: number) {}

  /** Takes a reading that has been found sound. */
  note(reading: number): void {
    [this.decibels, this.count] = this.after(reading);
  }

  noteResidual(step: number, decibels: number): void {
    this.lastResidual = { step, squared: Math.min(Math.abs(decibels), MOST_RESIDUAL_DECIBELS) ** 2 };
  }

  /** Its squared residual of the step before, in usual ones. */
  misfitIn(step: number): number {
    return this.lastResidual.step === step - 1 ? this.lastResidual.squared / USUAL_RESIDUAL_DECIBELS ** 2 : 0;
  }

  /** Its part in the centroid, with this step's reading if it has one. */
  momentsAt([x, y]: Vector, reading?: number): Partial<PowerMoments> {
    if (this.count === 0) return {};
    const [decibels] =
      reading === undefined ? [this.decibels] : this.after(Math.min(reading, this.decibels + MOST_RISE_DECIBELS));
    const power = 10 ** ((Math.min(decibels, LOUDEST_DBM) - USUAL_DBM) / 10);
    return { power, powerX: (power * x) / this.fieldMetres, powerY: (power * y) / this.fieldMetres };
  }

  private after(reading: number): [decibels: number, count: number] {
    const change = reading - this.decibels;
    const count = 1 + this.count * Math.exp(-1 / MEMORY_READINGS - (change / MOVE_DECIBELS) ** 2);
    return [this.decibels + change / count, count];
  }
}

/** A track that lags, or whose calibration has stopped being true, fits its readings badly. */
export class Misfit {
  private misfit = 1;
  private readings = 1;

  /** Once in each step. Gives the recent mean of the squared residuals, in usual ones. */
  after({ misfit, fresh }: Pick<Tally, 'misfit' | 'fresh'>): number {
    this.misfit += (misfit - this.misfit) / MISFIT_STEPS;
    this.readings += (fresh - this.readings) / MISFIT_STEPS;
    return this.misfit / this.readings || 1;
  }
}

/** Takes the centroid as a measurement of a position. It comes from the same readings, so the covariance never narrows. */
export function withCentroid(
  position: Gaussian,
  { power, powerX, powerY }: PowerMoments,
  { fieldMetres, sensors }: Pick<LearningPlan, 'fieldMetres' | 'sensors'>,
  misfit = 1,
): Gaussian {
  if (!(power > 0)) return position;
  const centroid = [powerX, powerY].map((moment) => (fieldMetres * moment) / power);
  const plane = marginal(position, 2);
  const error = scale(identity(2), (ERROR_SHARE * fieldMetres) ** 2 / sensors);
  const apart = mahalanobis({ mean: plane.mean, covariance: add(plane.covariance, error) }, centroid);
  const doubt = 1 + (apart / DOUBTFUL) ** 2;
  const stretch = (clamp(misfit, 1, MOST_MISFIT) - 1) / (MOST_MISFIT - 1) / doubt;
  const covariance = add(plane.covariance, outer(addVectors(centroid, plane.mean, -1)), stretch);
  const measured = { mean: centroid, covariance: scale(error, doubt / clamp(misfit ** 2, ...WEIGHTS)) };
  const { mean } = toGaussian(addInformation(toInformation({ ...plane, covariance }), toInformation(measured)));
  return withMarginal(position, [0, 1], { mean, covariance });
}
