// How far each sensor's sums are from the exact ones. Only the coordinator can know that, since it has every sensor's term.

import { addScaled } from '../../core/consensus/summand.js';
import { pooled } from '../../core/math/pool.js';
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
  return sumsIn(reports).flatMap((shares) => {
    const { exact, held, phase, rounds } = roundsOf(shares);
    return held.map((each, n) => {
      const isLast = n === held.length - 1;
      return { phase, round: isLast ? rounds : n + 1, isLast, ...spreadAbout(exact, each) };
    });
  });
}

/** What the sensors `held` after each round that was traced, and then after the last. */
function roundsOf(shares: Shares): {
  phase: string;
  exact: Float64Array;
  rounds: number;
  held: Array<Array<Float64Array | undefined>>;
} {
  const present = shares.filter((share) => share !== undefined);
  const [{ phase, term }] = present;
  const exact = pooled(term.length);
  for (const share of present) addScaled(exact, share.term, 1);
  const rounds = present.reduce((most, share) => Math.max(most, share.rounds), 1);
  const held = [];
  for (let n = 0; n + 1 < rounds && present.every(({ running }) => running?.[n]); n++)
    held.push(shares.map((share) => share?.running?.[n]));
  held.push(shares.map((share) => share?.result));
  return { phase, exact, rounds, held };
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
  const firsts: SumReport[] = [];
  const sums: Shares[] = [];
  for (let k = 0; k < reports.length; k++) {
    for (const share of reports[k]?.sums ?? []) {
      let at = 0;
      while (at < sums.length && (sums[at][k] || !isOfSame(firsts[at], share))) at++;
      firsts[at] ??= share;
      sums[at] ??= reports.map(() => undefined);
      sums[at][k] = share;
    }
  }
  return sums.filter((shares) => shares.some((share) => share?.term.some(Boolean)));
}

function isOfSame(a: SumReport, b: SumReport): boolean {
  return a.phase === b.phase && a.target === b.target && a.term.length === b.term.length;
}

function spreadAbout(
  exact: Float64Array,
  held: ReadonlyArray<Float64Array | undefined>,
): Pick<Disagreement, 'rms' | 'worst' | 'worstSensor'> {
  const squaredLength = exact.reduce((sum, value) => sum + value * value, 0) || 1;
  let [total, count, worst, worstSensor] = [0, 0, -1, 0];
  for (let k = 0; k < held.length; k++) {
    const own = held[k];
    if (!own) continue;
    let squared = 0;
    for (let i = 0; i < exact.length; i++) squared += (own[i] - exact[i]) * (own[i] - exact[i]);
    const relative = squared / squaredLength < ROUNDING ** 2 ? 0 : squared / squaredLength;
    [total, count] = [total + relative, count + 1];
    if (relative > worst) [worst, worstSensor] = [relative, k];
  }
  return { rms: Math.sqrt(total / count), worst: Math.sqrt(worst), worstSensor };
}

/** One sum of a traced step, after each of its rounds. */
export interface TracedSum {
  phase: string;
  rms: number[];
  worst: number[];
  /** How far the sensors' mean is from the exact sum. Averaging keeps that at 0 unless messages are lost. */
  drift: number[];
  /** Each sensor's disagreement, in a network that is small enough to draw so. Null for one that is down. */
  bySensor?: Array<Array<number | null>>;
}

const MOST_DRAWN_SENSORS = 400;

/** The sums of a step that have every round. */
export function tracedSumsIn(reports: Reports): TracedSum[] {
  if (!reports.some((report) => report?.sums?.[0]?.running)) return [];
  return sumsIn(reports).flatMap((shares): TracedSum | [] => {
    const { exact, held, phase } = roundsOf(shares);
    if (held.length < 2) return [];
    const spreads = held.map((each) => spreadAbout(exact, each));
    const distanceOf = (own: Float64Array): number => Number(spreadAbout(exact, [own]).rms.toPrecision(3));
    return {
      phase,
      rms: spreads.map(({ rms }) => Number(rms.toPrecision(3))),
      worst: spreads.map(({ worst }) => Number(worst.toPrecision(3))),
      drift: held.map((each) => distanceOf(meanOf(each.filter((own) => own !== undefined)))),
      bySensor:
        shares.length > MOST_DRAWN_SENSORS
          ? undefined
          : held.map((each) => each.map((own) => (own ? distanceOf(own) : null))),
    };
  });
}

function meanOf(vectors: readonly Float64Array[]): Float64Array {
  return vectors[0].map((_, i) => vectors.reduce((sum, each) => sum + each[i], 0) / vectors.length);
}
