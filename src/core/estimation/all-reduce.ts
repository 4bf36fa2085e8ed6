import type { Exchange } from '../consensus/exchange.js';
import { type Summand, withCommon } from '../consensus/summand.js';
import { pooledCopy } from '../math/pool.js';

/** How the sensors add up what they know: over the network, or within a fusion centre. */
export interface AllReduce {
  readonly size: number;
  /** All sensors get the same sums, so what one decides from a sum, all do. */
  readonly isExact: boolean;
  /** Sums come from averaging, and so differ between sensors even when nothing is lost. */
  readonly isAveraged?: boolean;
  /** So few rounds are spent on them that they differ widely. */
  readonly isFarFromAgreeing?: boolean;
  sum(summand: Summand, effort?: number): Exchange<Float64Array>;
  /** Where sums are not exact: calls all sensors to a later step. */
  call(step: number): void;
  isCalled(step: number): boolean;
}

/** For a filter that has every reading at hand, and so sends nothing. */
export function localAllReduce(size: number): AllReduce {
  return {
    size,
    isExact: true,
    // biome-ignore lint/correctness/useYield: it sends nothing
    *sum(summand) {
      return withCommon(pooledCopy(summand.values), summand);
    },
    call() {},
    isCalled: () => false,
  };
}
