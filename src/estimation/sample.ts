import type { Vector } from '../math/matrix.js';
import { quantile } from '../math/recent.js';
import type { Circumstances, Observation } from '../models/measurement.js';
import { GATE } from './scales.js';
import type { SensorModel } from './sensor-model.js';

/** One channel's values in one step, or of one ping in it, as one. */
export interface Sample extends Circumstances {
  value: number;
  /** Where readings may be false: all of them, of which `value` is the first. */
  candidates?: readonly number[];
  count: number;
  /** The share of the readings that lay too far from the rest. */
  discarded: number;
  sensor: Vector;
  step: number;
  slot: number;
  /** Seconds after its step's middle. */
  delay: number;
}

/** The mean of the readings that lie near their median. The `last` sample breaks a tie. */
export function sampleOf(
  { readings, position, delays, references, time }: Observation,
  { step, slot, component }: Pick<Sample, 'step' | 'slot' | 'component'>,
  model: SensorModel,
  last: Sample | undefined,
  mayBeFalse = false,
): Sample {
  const values = readings.map((reading) => model.componentOf(reading, component));
  const sample = (value: number, count: number, delay: number): Sample => ({
    value,
    count,
    discarded: 1 - count / values.length,
    sensor: position,
    step,
    slot,
    delay,
    component,
    reference: references?.[0],
    time: time === undefined ? time : time + delay,
  });
  if (mayBeFalse) return { ...sample(values[0], 1, 0), discarded: 0, candidates: values };
  if (values.length === 1) return sample(values[0], 1, delays?.[0] ?? 0);
  const changes = values.map((value) => model.residual(value, last?.value ?? values[0]));
  const median = quantile(values.length % 2 === 0 ? [0, ...changes] : changes, 0.5);
  const middle = changes.reduce(
    (best, change, i) => (Math.abs(change - median) < Math.abs(changes[best] - median) ? i : best),
    0,
  );
  const apart = values.map((value) => model.residual(value, values[middle]));
  const kept = [...values.keys()].filter((i) => apart[i] ** 2 <= 2 * GATE * model.sigmaAt(values[middle]) ** 2);
  const mean = (of: readonly number[] | undefined): number =>
    kept.reduce((sum, i) => sum + (of?.[i] ?? 0), 0) / kept.length;
  return sample(values[middle] + mean(apart), kept.length, mean(delays));
}
