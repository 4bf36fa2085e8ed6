// A caller's readings, checked and put as the readers of a file put theirs.

import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { InputError } from '../errors.js';
import type { Vector } from '../math/matrix.js';
import { arrivalIn, secondsBetween } from '../readers/cells/arrivals.js';
import { type Pings, pingKey } from '../readers/pings.js';
import type { Roster } from '../readers/roster.js';
import type { RawReading } from '../readers/steps.js';
import { MOST_TAG_LENGTH } from '../wire/codec.js';
import { relativeTo } from '../world/layout.js';
import type { Deployment } from '../world/world.js';

export interface SensorReading {
  sensor: string;
  /** An arrival time may be decimal text, which keeps its nanoseconds. */
  value: number | readonly number[] | string;
  /** For tdoa: the id of the sensor whose distance is subtracted. */
  reference?: string;
  /** For toa: the ping that was heard. Default: arrivals within the time to cross the field are one ping. */
  ping?: string | number;
  /** The tag that it is of, in a network that was made with `tags`. */
  target?: string;
  /** Where the sensor was, if it has moved. It stays there until it says otherwise. */
  position?: readonly number[];
}

const decimal = z.string().regex(/^-?\d{1,20}(\.\d+)?$/, 'expected a finite number, or a list of them');
const numbers = z.array(z.number());
export const sensorReadings = z.array(
  z.object({
    sensor: z.string(),
    value: z.union([z.number(), numbers, decimal], 'expected a finite number, or a list of them'),
    position: numbers.optional(),
    reference: z.string().optional(),
    ping: z.union([z.string(), z.number()]).optional(),
    target: z.string().min(1).max(MOST_TAG_LENGTH).optional(),
  }),
);

/** The sensors' positions after these readings. */
export function placesAfter(
  { briefings, ids, layout }: Deployment,
  before: readonly Vector[],
  readings: readonly SensorReading[],
): Vector[] {
  const places = [...before];
  for (const { sensor, position } of readings) {
    if (!position) continue;
    const k = indexOf(sensor, ids);
    const { self, shared } = briefings[k];
    if (!shared.moving)
      throw new InputError(`the reading of ${sensor} has a position: create the network with moving: true`);
    places[k] = relativeTo(layout.origin, ofLength(`the position of ${sensor}`, position, self.position.length));
  }
  return places;
}

export function rawReading({ briefings, ids, roster }: Deployment, reading: SensorReading, time: number): RawReading {
  const { value, target = '', reference, ping } = reading;
  const sensor = indexOf(reading.sensor, ids);
  const [{ self, shared }, label, what] = [
    briefings[sensor],
    roster.labels[sensor],
    `the reading of ${reading.sensor}`,
  ];
  if (typeof value === 'string' && label !== 'ping')
    throw new InputError(`${what} is text, which only an arrival time may be`);
  const values = ofLength(what, typeof value === 'string' ? Number(value) : value, label ? 1 : self.readingSize);
  if (!shared.tags !== !target)
    throw new InputError(`${what} ${target ? 'names a tag: create the network with tags: true' : 'needs a target'}`);
  if (label === 'ping')
    return { time, sensor, target, values: [...arrivalIn(String(value), values[0]), pingKey(String(ping ?? ''))] };
  if (label === 'reference') {
    if (!reference || reference === reading.sensor)
      throw new InputError(`${what} needs another sensor as its reference`);
    values.push(indexOf(reference, ids));
  }
  return { time, sensor, target, values };
}

/** Gives each arrival its ping, in order of time as in a file, and leaves out those that are repeated. */
export function withPings(readings: readonly RawReading[], { labels }: Roster, pings: Pings): RawReading[] {
  const isArrival = ({ sensor }: RawReading): boolean => labels[sensor] === 'ping';
  const arrivals = readings.filter(isArrival).sort((a, b) => secondsBetween(b.values, a.values));
  const joined = arrivals.map((arrival) => ({ ...arrival, ping: pings.join(arrival) }));
  return [...readings.filter((reading) => !isArrival(reading)), ...joined.filter(({ ping }) => ping)];
}

function indexOf(sensor: string, ids: readonly string[]): number {
  const k = ids.indexOf(sensor);
  if (k < 0) throw new InputError(`there is no sensor ${sensor}. Did you mean ${closest(sensor, ids)}?`);
  return k;
}

function ofLength(what: string, given: number | readonly number[], length: number): number[] {
  const values = [given].flat();
  if (values.length === length) return values;
  throw new InputError(`${what} is ${given}: expected ${length} number${length > 1 ? 's' : ''}`);
}
