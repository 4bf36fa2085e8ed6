import type { Exchange } from '../consensus/exchange.js';
import { SEARCH_EFFORT } from '../learning/locate.js';
import type { Panel } from '../learning/panel.js';
import {
  addInformation,
  type Gaussian,
  noInformation,
  pack,
  toGaussian,
  toInformation,
  unpack,
} from '../math/gaussian.js';
import type { Measurement, Observation } from '../models/measurement.js';
import { Probe } from './probe.js';

const PASSES = 5;

/**
 * Narrows a wide region down within one step, for any model that is known: each pass probes the same readings over what
 * the last one found.
 */
export function* search(
  sensors: ReadonlyArray<readonly [Measurement, Observation]>,
  panel: Panel,
  region: Gaussian,
): Exchange<Gaussian> {
  const dimensions = region.mean.length;
  const probe = new Probe(dimensions);
  const prior = toInformation(region);
  let found = region;
  for (let pass = 0; pass < PASSES; pass++) {
    let own = noInformation(dimensions);
    for (const [measurement, seen] of sensors)
      own = addInformation(own, probe.lookAround(measurement, seen, found).information);
    const sum = yield* panel.sum({ phase: 'search', values: pack(own) }, SEARCH_EFFORT);
    found = toGaussian(addInformation(prior, unpack(sum, dimensions)));
  }
  return found;
}
