import type { SensorReport } from '../../core/estimation/sensor.js';
import type { Vector } from '../../core/math/matrix.js';
import { quantile, Recent } from '../../core/math/recent.js';
import type { ModelParameters, Observation } from '../../core/models/measurement.js';
import type { SensorSpec } from '../../core/peer/briefing.js';

/** Enough for a median that is good to a tenth. */
const SAMPLES = 200;
/** A reading this far from the rest of its step is not noise. */
const APART_SIGMAS = 4;

/** One value that has been far off: how often it came, and how often it was. */
export interface Recurrence {
  readings: number;
  outliers: number;
  /** The times that it came after another value. */
  onsets: number;
  /** The least and the most by which it was off. They are far apart if it came in different places. */
  misses: [number, number];
}

/** What one sensor has reported so far. */
export class ResidualStatistics {
  report: SensorReport | undefined;
  position: Vector;
  /** Its model's keys as they now stand. */
  parameters: ModelParameters;
  /** The steps in which it held a reading against the answer. */
  steps = 0;
  /** Those in which it disagreed with an answer that the rest trusted, and its residuals then. */
  dissents = 0;
  firstDissent = 0;
  readonly misses = new Recent(SAMPLES);
  readonly values = new Recent(SAMPLES);
  /** The sizes of its residual's changes from one reading to the next. */
  readonly jitter = new Recent(SAMPLES);
  readonly recurrences = new Map<number, Recurrence>();
  /** Its latest value and that one's step, and the longest run of one value. */
  value = Number.NaN;
  heardIn = Number.NEGATIVE_INFINITY;
  stuck = { value: 0, readings: 0 };
  private repeats = 0;
  private residual: number | undefined;

  constructor(readonly spec: SensorSpec) {
    this.position = spec.position;
    this.parameters = spec.parameters;
  }

  /** `isTrusted` is of the answer that the report is against. */
  add(step: number, { readings, position }: Observation, report: SensorReport | undefined, isTrusted: boolean): void {
    const { recurrences } = this;
    this.position = position;
    this.report = report;
    const outlier = isTrusted ? report?.outlier : undefined;
    const miss = report?.residual ?? 0;
    if (outlier !== undefined && !recurrences.has(outlier)) {
      if (recurrences.size === SAMPLES)
        recurrences.delete([...recurrences].reduce((a, b) => (b[1].outliers < a[1].outliers ? b : a))[0]);
      recurrences.set(outlier, { readings: 0, outliers: 0, onsets: 0, misses: [miss, miss] });
    }
    for (const reading of readings) {
      const value = reading[0];
      const recurrence = isTrusted && recurrences.size > 0 && recurrences.get(value);
      if (recurrence) {
        recurrence.readings++;
        if (value === outlier || isApart(value, readings, report)) recurrence.outliers++;
        if (value !== this.value) recurrence.onsets++;
        if (value === outlier)
          recurrence.misses = [Math.min(recurrence.misses[0], miss), Math.max(recurrence.misses[1], miss)];
      }
      this.values.add(value);
      this.repeats = value === this.value ? this.repeats + 1 : 1;
      this.value = value;
      if (this.repeats > this.stuck.readings) this.stuck = { value, readings: this.repeats };
    }
    if (readings.length > 0) this.heardIn = step;
    if (report?.learned) this.parameters = { ...this.parameters, ...report.learned };
    if (report?.residual === undefined) return;
    this.steps++;
    if (this.residual !== undefined) this.jitter.add(Math.abs(report.residual - this.residual));
    this.residual = report.residual;
    if (!report.disagrees || !isTrusted) return;
    if (this.dissents++ === 0) this.firstDissent = step;
    this.misses.add(report.residual);
  }
}

/** Whether one of a step's several readings lies far from the rest, or all are far off together. */
function isApart(value: number, readings: Observation['readings'], report: SensorReport | undefined): boolean {
  if (readings.length < 2 || !report) return false;
  const values = readings.map(([each]) => each);
  return report.outlier !== undefined || (value - quantile(values, 0.5)) ** 2 > (APART_SIGMAS * report.sigma) ** 2;
}
