// Swept keys that make no difference to a filter, which then runs once for all their values.

import { CONSENSUS_METHODS, consensusKindFor } from '../core/consensus/table.js';
import { FILTERS } from '../core/filters/table.js';
import { isPolynomial, type Scenario } from '../scenario/plan/defaults.js';

const OF_THE_FIT = ['basis', 'spacing', 'keep', 'degree', 'frame', 'guardRadius'].map((key) => `filter.${key}`);

export function isIgnored(key: string, { consensus, filter }: Scenario): boolean {
  // A user's filter may use any of them, through `lcdpf/parts`.
  if (!Object.hasOwn(FILTERS, filter.name)) return false;
  const { fits, needs, particleReals } = FILTERS[filter.name];
  if (OF_THE_FIT.includes(key)) return !fits || (key === 'filter.degree' && !isPolynomial(filter));
  if (key === 'filter.particles') return particleReals === undefined;
  if (key === 'filter.proposal') return filter.name !== 'lc-dpf';
  if (key === 'filter.fusion') return filter.name !== 'dpf-2';
  if (!key.startsWith('consensus.')) return false;
  return (
    !needs.sums ||
    (key.startsWith('consensus.rounds') && consensusKindFor(needs, consensus.method) === CONSENSUS_METHODS.tree)
  );
}
