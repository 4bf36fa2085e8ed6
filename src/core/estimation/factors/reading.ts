// A reading by its kind. Between processes it travels as a list of numbers, which only this file takes apart.

import type { Vector } from '../../math/matrix.js';
import type { Label, Observation } from '../../models/measurement.js';

/** `delay` is in seconds after the step's middle. */
export type TaggedReading = { values: Vector; delay: number } & (
  | { kind: 'plain' }
  | { kind: 'difference'; reference: number; referencePosition: Vector | undefined }
  | { kind: 'arrival'; ping: number }
);

export function taggedReadings(
  { readings, delays, references }: Observation,
  label: Label | undefined,
): TaggedReading[] {
  return readings.map((values, i): TaggedReading => {
    const delay = delays?.[i] ?? 0;
    if (label === 'ping') return { kind: 'arrival', values: [values[0]], delay, ping: values[1] };
    if (label === 'reference')
      return {
        kind: 'difference',
        values: [values[0]],
        delay,
        reference: values[1],
        referencePosition: references?.[i],
      };
    return { kind: 'plain', values, delay };
  });
}

/** Each ping was sent at a time of its own, and so has a scan of its own. */
export const scanOf = (reading: TaggedReading): number => (reading.kind === 'arrival' ? reading.ping : 0);

/** Differences against one reference are a series of their own, since that reference may be blocked. */
export const seriesOf = (reading: TaggedReading): number | undefined =>
  reading.kind === 'difference' ? reading.reference : undefined;
