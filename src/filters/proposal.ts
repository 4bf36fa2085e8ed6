import type { Exchange } from '../consensus/exchange.js';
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
import type { FilterContext } from './filter.js';
import { Probe } from './probe.js';
import { unscentedInformation } from './unscented.js';

const probes = [2, 3].map((dimensions) => new Probe(dimensions));
/** Fixed points resolve far less than the K-fold widening that suits an unscented update. */
const PROBE_WIDENING = 3;

/** What a Gaussian filter's update adds to the prediction, widened in variance: unscented where the model allows. */
export function gaussianUpdate(
  measurement: Measurement,
  observation: Observation,
  predicted: Gaussian,
  widening: number,
): Information {
  if (measurement.additive) return unscentedInformation(measurement.additive, predicted, widening, observation);
  const probe = probes[predicted.mean.length - 2];
  return probe.look(measurement, observation, predicted, Math.min(widening, PROBE_WIDENING)).information;
}

/** Section 4: each sensor updates the K-th root of its prediction, and consensus multiplies the results. */
export function* adaptProposal(context: FilterContext, predicted: Gaussian, seen: Observation): Exchange<Gaussian> {
  const { network, measurement, dimensions } = context;
  const update = gaussianUpdate(measurement, seen, predicted, network.size);
  const pseudoposterior = addInformation(update, toInformation(predicted), 1 / network.size);
  const sum = yield* network.sum({ phase: 'proposal', values: pack(pseudoposterior) });
  return toGaussian(unpack(sum, dimensions));
}
