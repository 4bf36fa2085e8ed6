import type { Vector } from '../../math/matrix.js';
import { quantile } from '../../math/recent.js';
import type { Covariates, Observation } from '../../models/measurement.js';
import type { SensorModel } from '../sensor-model.js';
import type { TaggedReading } from './reading.js';

/** Two readings of one step that are further apart than this, in sigmas, cannot both be sound. */
const MOST_SIGMAS_APART = 4 * Math.SQRT2;

/** One channel's values in one scan, as one. */
export interface Sample extends Covariates {
  value: number;
  /** Where readings may be false: all of them, of which `value` is the first. */
  candidates?: readonly number[];
  count: number;
  /** The share of the readings that lay too far from the rest. */
  discarded: number;
  sensor: Vector;
  step: number;
  scan: number;
  /** Seconds after its step's middle. */
  delay: number;
}

export type Stamp = Pick<Sample, 'step' | 'scan' | 'component'> & Pick<Observation, 'position' | 'time'>;

/** A sample of one value. */
export function sampleAt(
  { step, scan, component, position, time }: Stamp,
  value: number,
  delay = 0,
  reference?: Vector,
): Sample {
  return {
    value,
    count: 1,
    discarded: 0,
    sensor: position,
    step,
    scan,
    delay,
    component,
    reference,
    time: time === undefined ? time : time + delay,
  };
}

/** The mean of the readings that lie near their median. The `last` sample breaks a tie. */
export function sampleOf(readings: readonly TaggedReading[], stamp: Stamp, model: SensorModel, last?: Sample): Sample {
  const [first] = readings;
  const reference = first.kind === 'difference' ? first.referencePosition : undefined;
  if (readings.length === 1)
    return sampleAt(stamp, model.componentOf(first.values, stamp.component), first.delay, reference);

  const values = readings.map((reading) => model.componentOf(reading.values, stamp.component));
  const changes = values.map((value) => model.residual(value, last?.value ?? values[0]));
  const median = quantile(values.length % 2 === 0 ? [0, ...changes] : changes, 0.5);
  const middle = changes.reduce(
    (best, change, i) => (Math.abs(change - median) < Math.abs(changes[best] - median) ? i : best),
    0,
  );
  const apart = values.map((value) => model.residual(value, values[middle]));
  const kept = [...values.keys()].filter(
    (i) => Math.abs(apart[i]) <= MOST_SIGMAS_APART * model.sigmaAt(values[middle]),
  );
  const mean = (of: (i: number) => number): number => kept.reduce((sum, i) => sum + of(i), 0) / kept.length;
  const sample = sampleAt(
    stamp,
    values[middle] + mean((i) => apart[i]),
    mean((i) => readings[i].delay),
  );
  return Object.assign(sample, { reference, count: kept.length, discarded: 1 - kept.length / values.length });
}

/** Among clutter, any one of the readings may be the target's. */
export function candidatesOf(readings: readonly TaggedReading[], stamp: Stamp): Sample {
  const candidates = readings.map(({ values }) => values[0]);
  return { candidates, ...sampleAt(stamp, candidates[0]) };
}
