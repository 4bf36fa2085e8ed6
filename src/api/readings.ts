// A caller's readings, checked and put as the readers of a file put theirs.

import { closest } from 'fastest-levenshtein';
import * as z from 'zod';
import type { Vector } from '../core/math/matrix.js';
import { MOST_TAG_LENGTH } from '../core/peer/messages.js';
import { InputError } from '../errors.js';
import { relativeTo } from '../scenario/plan/layout.js';
import type { Plan } from '../scenario/plan/plan.js';
import { impossibleValue } from '../scenario/plan/roster.js';
import { arrivalIn, secondsBetween } from '../sources/cells/arrivals.js';
import type { RawReading } from '../sources/raw-reading.js';
import { pingKey } from '../sources/windows/pings.js';
import { StepAssembler } from '../sources/windows/steps.js';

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
  { briefings, ids, layout }: Plan,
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

function rawReading({ briefings, ids, roster }: Plan, reading: SensorReading): RawReading {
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
  const problem = impossibleValue(roster, sensor, values[0]);
  if (problem) throw new InputError(`${what} is ${values[0]}, but ${problem}`);
  if (!shared.tags !== !target)
    throw new InputError(`${what} ${target ? 'names a tag: create the network with tags: true' : 'needs a target'}`);
  const raw = { time: 0, isStamped: true, line: 0, sensor, target, values };
  if (label === 'ping')
    return { ...raw, values: [...arrivalIn(String(value), values[0]), pingKey(String(ping ?? ''))] };
  if (label === 'reference') {
    if (!reference || reference === reading.sensor)
      throw new InputError(`${what} needs another sensor as its reference`);
    values.push(indexOf(reference, ids));
  }
  return raw;
}

/** One call's readings are one step. Each call has an assembler of its own, so that a refusal changes nothing. */
export function assembled(plan: Plan, readings: readonly SensorReading[]): StepAssembler {
  const { roster } = plan;
  const steps = new StepAssembler(roster, { start: 0, seconds: 1 });
  const raw = readings.map((each) => rawReading(plan, each)).filter(({ target }) => roster.wantsTag(target));
  // Pings are gathered in order of time, as in a file.
  const secondsOf = (each: RawReading): number =>
    steps.pings.isArrival(each) ? secondsBetween(first, each.values) : 0;
  const first = raw.find((each) => steps.pings.isArrival(each))?.values ?? [];
  for (const reading of raw.sort((a, b) => secondsOf(a) - secondsOf(b))) steps.add(reading);
  return steps;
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
