// Probabilistic data association: of a step's readings at most one is the target's, and the rest are clutter.

import { soundModes, type Weighing } from './noise.js';

/** A sensor is suspect once chance would give so many misses in a row less often than this. */
const FALSE_ALARM = 0.02;

/**
 * Weighs the readings as one. All is in sigmas: their `innovations`, the `spread` that is not noise, and the `density` of
 * clutter. The shift is from the first reading to their mean by the odds of each, and the likelihood is against clutter alone.
 */
export function associate(innovations: readonly number[], spread: number, chance: number, density: number): Weighing {
  const variance = 1 + spread;
  const peak = chance / (density * Math.sqrt(2 * Math.PI * variance));
  const odds = innovations.map((innovation) => peak * Math.exp((-0.5 * innovation * innovation) / variance));
  const found = odds.reduce((a, b) => a + b);
  const meanOf = (of: (innovation: number) => number): number =>
    found > 0 ? odds.reduce((sum, own, i) => sum + own * of(innovations[i]), 0) / found : 0;
  const mean = meanOf((innovation) => innovation);
  const total = 1 - chance + found;
  return {
    modes: soundModes(found / total),
    precision: found / total / (variance + meanOf((innovation) => (innovation - mean) ** 2)),
    shift: innovations[0] - mean,
    logLikelihood: Math.log(total),
  };
}

export function areTooManyMisses(misses: number, chance: number): boolean {
  return (1 - chance) ** misses < FALSE_ALARM;
}
