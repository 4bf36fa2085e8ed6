// How far each sensor's sums are from the exact ones. Only the coordinator can know that, since it has every sensor's term.

import type { SumReport } from '../../core/peer/recorder.js';

/** Under this, a difference is the rounding of doubles. */
const ROUNDING = 1e-9;

/** Over the sensors, after one round of one sum. A sensor's is its distance from the exact sum, over that sum's length. */
export interface Disagreement {
  phase: string;
  round: number;
  isLast: boolean;
  rms: number;
  worst: number;
  worstSensor: number;
}

/** The `rms` of sums' last rounds, added up, and how many those are. */
export interface DisagreementTotal {
  sum: number;
  count: number;
}

type Reports = ReadonlyArray<{ sums?: readonly SumReport[] } | undefined>;
/** One sum, by sensor. */
type Shares = Array<SumReport | undefined>;

/** The last round of each of a step's sums, and before it every other round that was traced. */
export function disagreementsIn(reports: Reports): Disagreement[] {
  const rows: Disagreement[] = [];
  for (const shares of sumsIn(reports)) {
    const present = shares.filter((share) => share !== undefined);
    const [{ phase, term }] = present;
    const exact = new Float64Array(term.length);
    for (const share of present) for (let i = 0; i < exact.length; i++) exact[i] += share.term[i];
    const rounds = present.reduce((most, share) => Math.max(most, share.rounds), 1);
    for (let round = 1; round < rounds && present.every(({ running }) => running?.[round - 1]); round++) {
      const held = shares.map((share) => share?.running?.[round - 1]);
      rows.push({ phase, round, isLast: false, ...spreadAbout(exact, held) });
    }
    const results = shares.map((share) => share?.result);
    rows.push({ phase, round: rounds, isLast: true, ...spreadAbout(exact, results) });
  }
  return rows;
}

export function addDisagreements(into: DisagreementTotal, rows: readonly Disagreement[]): DisagreementTotal {
  for (const { isLast, rms } of rows) if (isLast) [into.sum, into.count] = [into.sum + rms, into.count + 1];
  return into;
}

/** Null for a filter that makes no sums. */
export function meanDisagreement({ sum, count }: DisagreementTotal): number | null {
  return count > 0 ? sum / count : null;
}

/** Sensors' reports are of one sum if they are the same one, in order, of a tag's phase. A sum of nothing has no length to go by. */
function sumsIn(reports: Reports): Shares[] {
  const sums: Array<{ first: SumReport; shares: Shares }> = [];
  for (const [k, report] of reports.entries()) {
    for (const share of report?.sums ?? []) {
      const { phase, target, term } = share;
      let sum = sums.find(
        ({ first, shares }) =>
          !shares[k] && first.phase === phase && first.target === target && first.term.length === term.length,
      );
      if (!sum) {
        sum = { first: share, shares: reports.map(() => undefined) };
        sums.push(sum);
      }
      sum.shares[k] = share;
    }
  }
  return sums.map(({ shares }) => shares).filter((shares) => shares.some((share) => share?.term.some(Boolean)));
}

function spreadAbout(
  exact: Float64Array,
  held: ReadonlyArray<Float64Array | undefined>,
): Pick<Disagreement, 'rms' | 'worst' | 'worstSensor'> {
  const squaredLength = exact.reduce((sum, value) => sum + value * value, 0) || 1;
  let [total, count, worst, worstSensor] = [0, 0, -1, 0];
  for (const [k, own] of held.entries()) {
    if (!own) continue;
    let squared = 0;
    for (let i = 0; i < exact.length; i++) squared += (own[i] - exact[i]) * (own[i] - exact[i]);
    const relative = squared / squaredLength < ROUNDING ** 2 ? 0 : squared / squaredLength;
    [total, count] = [total + relative, count + 1];
    if (relative > worst) [worst, worstSensor] = [relative, k];
  }
  return { rms: Math.sqrt(total / count), worst: Math.sqrt(worst), worstSensor };
}
