import type { Vector } from '../math/matrix.js';
import { quantile } from '../math/recent.js';
import type { Observation } from '../models/measurement.js';
import { GATE } from './scales.js';
import type { SensorModel } from './sensor-model.js';

/** One step's readings of one sensor, as one. */
export interface Sample {
  value: number;
  count: number;
  /** The share of the readings that lay too far from the rest. */
  discarded: number;
  sensor: Vector;
  step: number;
  /** Seconds after its step's middle. */
  delay: number;
}

/** The mean of the readings that lie near their median. The `last` sample breaks a tie. */
export function sampleOf(
  { readings, position, delays }: Observation,
  step: number,
  model: SensorModel,
  last: Sample | undefined,
): Sample {
  const first = model.componentOf(readings[0]);
  if (readings.length === 1)
    return { value: first, count: 1, discarded: 0, sensor: position, step, delay: delays?.[0] ?? 0 };
  const values = readings.map((reading) => model.componentOf(reading));
  const reference = last?.value ?? first;
  const changes = values.map((value) => model.residual(value, reference));
  const median = quantile(values.length % 2 === 0 ? [0, ...changes] : changes, 0.5);
  const middle = changes.reduce(
    (best, change, i) => (Math.abs(change - median) < Math.abs(changes[best] - median) ? i : best),
    0,
  );
  const apart = values.map((value) => model.residual(value, values[middle]));
  const kept = [...values.keys()].filter((i) => apart[i] ** 2 <= 2 * GATE * model.sigmaAt(values[middle]) ** 2);
  const mean = (of: readonly number[] | undefined): number =>
    kept.reduce((sum, i) => sum + (of?.[i] ?? 0), 0) / kept.length;
  return {
    value: values[middle] + mean(apart),
    count: kept.length,
    discarded: 1 - kept.length / values.length,
    sensor: position,
    step,
    delay: mean(delays),
  };
}
