import type { Estimate } from '../estimation/estimate.js';
import { moments, type Points } from '../math/points.js';

/** Fewer effective particles than this span no ellipse. */
export const COLLAPSED = 3;

/** The estimate of weighted particles. If the weights have collapsed, its covariance says nothing, and it is not trusted. */
export function estimateOf(
  particles: Points,
  weights: Float64Array,
  effectiveParticles: number,
  warn: (message: string) => void,
): Estimate {
  const state = moments(particles, weights);
  if (effectiveParticles === 0) warn('the weights collapsed: no particle is possible, so the prediction is kept');
  if (effectiveParticles === 0 || effectiveParticles >= COLLAPSED) return { state, effectiveParticles };
  warn('the weights collapsed onto one or two particles');
  return { state, effectiveParticles, doubt: 'collapse' };
}
