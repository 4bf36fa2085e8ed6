import type { Exchange } from './exchange.js';
import { mix } from './metropolis.js';
import type { Neighbourhood } from './neighbourhood.js';
import type { Sum } from './summand.js';
import { roundMaker, type Summand, scaleInto, withCommon } from './summand.js';
import type { Survey } from './survey.js';

/** With `rounds: auto`, every sensor's share of every sum is within this much of 1. */
const SHARE_TOLERANCE = 0.25;

/**
 * Metropolis rounds combined by Chebyshev's recurrence, the polynomial that best damps the weight matrix's other
 * eigenvalues. After n rounds no share is further from 1 than K / Tₙ(peak).
 */
export function chebyshev(around: Neighbourhood, survey: Survey, wanted: number | 'auto'): Sum {
  const { lowest, second } = survey.spectrum();
  const middle = (second + lowest) / 2;
  const halfWidth = Math.max((second - lowest) / 2, 1e-6);
  const peak = (1 - middle) / halfWidth;
  const roundsFor = (tolerance: number): number =>
    Math.max(survey.diameter, Math.ceil(Math.acosh(survey.links.length / tolerance) / Math.acosh(peak)));

  const least = roundsFor(1);
  const rounds = wanted === 'auto' ? roundsFor(SHARE_TOLERANCE) : Math.max(wanted, least);
  if (wanted !== 'auto' && wanted < least) {
    around.notify(`consensus.rounds is ${wanted}, too few for chebyshev to converge on this network: using ${least}`);
  }

  return function* (summand: Summand): Exchange<Float64Array> {
    const round = roundMaker(summand);
    let current: Float64Array = summand.values.slice();
    let previous = current;
    let ratio = 1 / peak; // Tₙ₋₁ / Tₙ
    let whole = true;
    for (let n = 0; n < rounds; n++) {
      const inbox = yield round(current);
      whole &&= !inbox.includes(undefined);
      const next = mix(current, inbox, around.weights, new Float64Array(current.length));
      const nextRatio = n === 0 ? ratio : 1 / (2 * peak - ratio);
      const gain = (n === 0 ? ratio : 2 * nextRatio) / halfWidth;
      const memory = n === 0 ? 0 : ratio * nextRatio;
      for (let i = 0; i < next.length; i++) next[i] = gain * (next[i] - middle * current[i]) - memory * previous[i];
      [previous, current, ratio] = [current, next, nextRatio];
    }
    // The recurrence has negative weights, so one missing message spoils it. The sensor's own value is safer.
    scaleInto(current, whole && !around.troubled ? current : summand.values, around.size);
    return withCommon(current, summand);
  };
}
