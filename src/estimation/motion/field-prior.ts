// The target is probably near the sensors, unless the readings say otherwise.

import { type Gaussian, withMarginal } from '../../math/gaussian.js';

/** As shares of the field's diagonal: how far inside the walls the prior starts to fall, and over what length. */
const INSET_SHARE = 0.08;
const FALL_SHARE = 0.08;
/** Sensors in a line enclose nothing, so the box reaches at least this share of the diagonal to each side. */
const LEAST_HALF_WIDTH = 0.15;
/** It falls as the squared distance to this power. */
const TAIL = 3;

/** A midpoint rule for the standard normal density. */
const NODES = Array.from({ length: 15 }, (_, i) => (i - 7) / 2);
const NODE_WEIGHTS = NODES.map((node) => Math.exp((-node * node) / 2));
/** Far outside, the prior is flat at this height, so that it does not keep pulling on a target that has left. */
const FAR_WEIGHT = 0.001;

/**
 * Multiplies a prediction by that prior, whose tail is Student's. The last posterior held the prior already, so it counts
 * only for the `share` of the prediction's variance that the step has added.
 */
export function nearTheField(state: Gaussian, field: Gaussian, margin: number, share: number): Gaussian {
  // The field's deviation is a third of the box.
  const halfWidths = [0, 1].map((axis) => 1.5 * Math.sqrt(field.covariance[axis][axis]));
  const diagonal = 2 * Math.hypot(...halfWidths);
  const edges = halfWidths.map(
    (half) => Math.max(half * (1 + 2 * margin), LEAST_HALF_WIDTH * diagonal) - INSET_SHARE * diagonal,
  );
  return edges.reduce((all, _, axis) => {
    const edge = edges[axis];
    const aside = Math.max(0, Math.abs(all.mean[1 - axis] - field.mean[1 - axis]) - edges[1 - axis]);
    const [offset, variance] = [all.mean[axis] - field.mean[axis], all.covariance[axis][axis]];
    const deviation = Math.sqrt(variance);
    if (!(share > 0) || Math.abs(offset) + 3 * deviation < edge) return all;

    let [total, first, second] = [0, 0, 0];
    for (const [i, node] of NODES.entries()) {
      const outside =
        Math.hypot(aside, Math.max(0, Math.abs(offset + deviation * node) - edge)) / (FALL_SHARE * diagonal);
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
