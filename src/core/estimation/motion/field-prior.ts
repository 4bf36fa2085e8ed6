// The target is probably near the sensors, unless the readings say otherwise.

import { type Gaussian, varianceOver, withMarginal } from '../../math/gaussian.js';
import type { EstimationContext } from '../context.js';

interface Shape {
  /** As shares of the field's diagonal: how far inside the walls the prior starts to fall, and over what length. */
  inset: number;
  fall: number;
  /** Sensors in a line enclose nothing, so the box reaches at least this share of the diagonal to each side. */
  leastHalfWidth: number;
  /** How many times it counts. */
  power: number;
}

/** Sharp readings carry a track over any slope, so the prior can say that people keep away from walls. */
const UNDER_SHARP_READINGS: Shape = { inset: 0.08, fall: 0.08, leastHalfWidth: 0.3, power: 2 };
/** Weak ones could not, and a track that is held back would teach a wrong calibration. So the prior starts later, and counts less. */
const UNDER_WEAK_READINGS: Shape = { inset: 0.06, fall: 0.08, leastHalfWidth: 0.15, power: 1 };
/** Sensors in a line are no reason to expect a target on that line, so its places are at least this share as wide as they are long. */
const LEAST_WIDTH_SHARE = 0.6;
/** The prior falls as the squared distance to this power. */
const TAIL = 3;
/** Far outside, it is flat at this height, so that it does not keep pulling on a target that has left. */
const FAR_WEIGHT = 0.001;

/** A midpoint rule for the standard normal density. */
const NODES = Array.from({ length: 15 }, (_, i) => (i - 7) / 2);
const NODE_WEIGHTS = NODES.map((node) => Math.exp((-node * node) / 2));

/** Where targets usually are, as one Gaussian. */
export function usualPlaces({ mean, covariance }: Gaussian): Gaussian {
  const least = LEAST_WIDTH_SHARE ** 2 * Math.max(covariance[0][0], covariance[1][1]);
  return { mean, covariance: covariance.map((row, i) => (i < 2 ? row.with(i, Math.max(row[i], least)) : row)) };
}

/** A prior that is flat inside the sensors' box, and has Student's tail outside. */
export class FieldPrior {
  private readonly applies: boolean;

  constructor(private readonly context: Pick<EstimationContext, 'area' | 'dimensions' | 'field' | 'learning'>) {
    const { area, learning } = context;
    // An area or odometry says better where the target is.
    this.applies = !area && learning.calibrates && !learning.hasOdometry;
  }

  /** The last posterior has the prior in it already, so that counts only for the variance that the prediction has gained. */
  inPrediction(predicted: Gaussian, last: Gaussian): Gaussian {
    if (!this.applies) return predicted;
    const { dimensions, learning } = this.context;
    const gained = 1 - varianceOver(last, dimensions) / varianceOver(predicted, dimensions);
    const shape = learning.hasShadowing ? UNDER_WEAK_READINGS : UNDER_SHARP_READINGS;
    return this.times(predicted, shape, gained);
  }

  /** The moments of a state times the prior, axis by axis, as far as that is news to it. */
  private times(state: Gaussian, { inset, fall, leastHalfWidth, power }: Shape, novelty: number): Gaussian {
    const share = Math.min(1, power * novelty);
    const { field, learning } = this.context;
    // The field's deviation is a third of the box.
    const halfWidths = [0, 1].map((axis) => 1.5 * Math.sqrt(field.covariance[axis][axis]));
    const diagonal = 2 * Math.hypot(...halfWidths);
    const edges = halfWidths.map(
      (half) => Math.max(half * (1 + 2 * learning.margin), leastHalfWidth * diagonal) - inset * diagonal,
    );
    return edges.reduce((all, edge, axis) => {
      const aside = Math.max(0, Math.abs(all.mean[1 - axis] - field.mean[1 - axis]) - edges[1 - axis]);
      const [offset, variance] = [all.mean[axis] - field.mean[axis], all.covariance[axis][axis]];
      const deviation = Math.sqrt(variance);
      if (!(share > 0) || Math.abs(offset) + 3 * deviation < edge) return all;

      let [total, first, second] = [0, 0, 0];
      for (const [i, node] of NODES.entries()) {
        const outside = Math.hypot(aside, Math.max(0, Math.abs(offset + deviation * node) - edge)) / (fall * diagonal);
        const weight = NODE_WEIGHTS[i] * ((1 + outside * outside) ** -TAIL + FAR_WEIGHT);
        [total, first, second] = [total + weight, first + weight * node, second + weight * node * node];
      }
      const mean = first / total;
      const narrowed = Math.min(second / total - mean * mean, 1);
      const precision = 1 + share * (1 / narrowed - 1);
      const move = (deviation * share * mean) / narrowed / precision;
      return withMarginal(all, [axis], { mean: [all.mean[axis] + move], covariance: [[variance / precision]] });
    }, state);
  }
}
