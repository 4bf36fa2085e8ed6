import { informationCentre } from '../consensus/centred.js';
import type { Exchange } from '../consensus/exchange.js';
import { MomentMatcher } from '../estimation/factors/moment-matching.js';
import {
  addInformation,
  type Gaussian,
  type Information,
  pack,
  toGaussian,
  toInformation,
  unpack,
} from '../math/gaussian.js';
import type { Measurement, Observation } from '../models/measurement.js';
import { type FilterContext, isWide } from './filter.js';
import { unscentedInformation } from './unscented.js';

/** Fixed points resolve far less than the K-fold widening that suits an unscented update. */
const MATCHING_WIDENING = 2;
const UNSCENTED_DEVIATIONS = 8;

/**
 * What a Gaussian filter's update adds to the prediction, widened in variance. It is unscented, unless the model has no
 * additive noise, a reading may be false or is missing, or the guards find the prediction too wide or the reading too far off for a few sigma points.
 */
export function gaussianUpdate(
  context: FilterContext,
  measurement: Measurement,
  observation: Observation,
  predicted: Gaussian,
  widening: number,
): Information {
  const { guards } = context.settings;
  const isOfTarget =
    !measurement.detector || (observation.readings.length > 0 && measurement.detector.clutterDensity === 0);
  if (measurement.additive && isOfTarget && !(guards && isWide(predicted, context))) {
    const reach = guards ? UNSCENTED_DEVIATIONS : undefined;
    const update = unscentedInformation(measurement.additive, predicted, widening, observation, reach);
    if (update) return update;
  }
  const matcher = MomentMatcher.of(context.dimensions);
  return matcher.look(measurement, observation, predicted, Math.min(widening, MATCHING_WIDENING)).information;
}

/** Section 4: each sensor updates the K-th root of its prediction, and consensus multiplies the results. */
export function* adaptProposal(context: FilterContext, predicted: Gaussian, seen: Observation): Exchange<Gaussian> {
  const { network, measurement, dimensions } = context;
  const update = gaussianUpdate(context, measurement, seen, predicted, network.size);
  const centre = informationCentre(predicted.mean);
  if (!network.isAveraged) {
    // The same product, in a form that keeps the whole prediction if a branch is missing.
    const summand = { phase: 'proposal', values: pack(update), common: pack(toInformation(predicted)), centre };
    return toGaussian(unpack(yield* network.sum(summand), dimensions));
  }
  const pseudoposterior = addInformation(update, toInformation(predicted), 1 / network.size);
  const sum = yield* network.sum({ phase: 'proposal', values: pack(pseudoposterior), centre });
  return toGaussian(unpack(sum, dimensions));
}
