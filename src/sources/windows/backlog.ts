import { clamp } from '../../core/math/recent.js';
import type { RawReading } from '../raw-reading.js';
import type { Step } from './steps.js';

/** After a silence, a step with more readings of one sensor and tag than this holds a backlog. It is twice the usual, within these bounds. */
const MOST_IN_A_STEP = [3, 10] as const;
/** A backlog may come just as a step ends. */
const STEPS_OF_A_BACKLOG = 2;
/** Half of what a pipe holds. So much comes at once only if its reader is behind. */
export const BACKLOG_CHARACTERS = 1 << 15;

const seriesOf = ({ sensor, target }: RawReading): string => `${sensor} ${target}`;

/** Lines with no time are stamped when they arrive. That is wrong for those that have waited, as in a saved log or after a stall. */
export class Backlog {
  private lastHeard = Number.NEGATIVE_INFINITY;
  private usual = 0;
  private afterSilence = { until: 0, most: 0 };

  constructor(private readonly drop: (cause: string, reading: RawReading) => void) {}

  /** Of a backlog, only each series' newest reading stays. Even that is of an unknown age, so the step is starved. */
  sift<S extends Step>(step: S): S {
    const stamped = step.readings.filter(({ isStamped, ping }) => isStamped && !ping);
    if (stamped.length === 0) return step;
    if (step.step > this.lastHeard + 1)
      this.afterSilence = { until: step.step + STEPS_OF_A_BACKLOG, most: clamp(2 * this.usual, ...MOST_IN_A_STEP) };
    const series = new Map<string, { count: number; newest: number }>();
    for (const reading of stamped) {
      const { count = 0, newest = 0 } = series.get(seriesOf(reading)) ?? {};
      series.set(seriesOf(reading), { count: count + 1, newest: Math.max(newest, reading.line) });
    }
    this.lastHeard = step.step;
    this.usual = [...series.values()].reduce((most, { count }) => Math.max(most, count), 0);
    const isBurst = step.step < this.afterSilence.until && this.usual > this.afterSilence.most;
    if (!isBurst && !stamped.some(({ hasWaited }) => hasWaited)) return step;

    const stale = new Set(stamped.filter((reading) => reading.line !== series.get(seriesOf(reading))?.newest));
    for (const reading of stale) this.drop('reading(s) with no time of their own that came as a backlog', reading);
    return { ...step, readings: step.readings.filter((reading) => !stale.has(reading)), isStarved: true };
  }
}
