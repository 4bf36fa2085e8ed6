// Which arrivals are of one ping.

import type { Roster } from '../../scenario/plan/roster.js';
import { secondsBetween } from '../cells/arrivals.js';
import type { Ping, RawReading } from '../raw-reading.js';

/** Arrivals with one id are one ping up to this many crossings apart. Beyond that, the id has been used again. */
const SAME_ID_CROSSINGS = 4;
/** A ping that takes more crossings than this to reach all its sensors is slower than the scenario says. */
const PLAUSIBLE_CROSSINGS = 2;
/** Receivers log one ping within this time of each other. */
const LOGGING_SECONDS = 2;
/** An arrival is tried against so many of the latest pings, which bounds a stream's memory and a file's time. */
const OPEN_PINGS = 256;
/** With a smaller share of the arrivals in plausible pings of two or more, the speed is wrong. Chance makes a few. */
const LEAST_PLAUSIBLE_SHARE = 0.25;

const SET_SPEED = 'measurement.speed, in m/s: about 343 for sound in air and 1480 in water. The default is light';

interface OpenPing extends Ping {
  bySensor: Map<number, RawReading>;
  /** How many of its arrivals are counted as plausible. */
  plausible: number;
}

/** A ping's id as a number above 0, so that it is sorted and compared as values are. No id is 0. This is FNV-1a. */
export function pingKey(id: string): number {
  if (id === '') return 0;
  let hash = 0x811c9dc5;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
  return 1 + (hash >>> 0);
}

/** Gathers arrivals into pings, as they come. */
export class Pings {
  arrivals = 0;
  private plausible = 0;
  private count = 0;
  private readonly open: OpenPing[] = [];

  constructor(private readonly roster: Roster) {}

  /** The most by which the time of an arrival's row can follow that of its ping's first. */
  get longestSeconds(): number {
    const { crossingSeconds } = this.roster;
    return crossingSeconds && SAME_ID_CROSSINGS * crossingSeconds + LOGGING_SECONDS;
  }

  isArrival({ sensor }: RawReading): boolean {
    return this.roster.labels[sensor] === 'ping';
  }

  /** The ping of an arrival, or why it has none. Of a sensor's arrivals of one ping, the earliest counts and the rest are echoes. */
  join(arrival: RawReading): Ping | 'repeat' | 'echo' {
    const { sensor, values } = arrival;
    const { crossingSeconds } = this.roster;
    const fitting = this.open.filter((ping) => this.fits(ping, arrival));
    const earlier = fitting.flatMap(({ bySensor }) => bySensor.get(sensor) ?? []);
    if (earlier.some((other) => secondsBetween(other.values, values) === 0)) return 'repeat';
    this.arrivals++;
    if (fitting.length > 0 && earlier.length === fitting.length) {
      const last = earlier[earlier.length - 1];
      if (secondsBetween(last.values, values) < 0) last.values = values;
      return 'echo';
    }
    const ping = fitting.find(({ bySensor }) => !bySensor.has(sensor)) ?? this.begin(arrival);
    const seconds = secondsBetween(ping.opening.values, values);
    [ping.earliest, ping.latest] = [Math.min(ping.earliest, seconds), Math.max(ping.latest, seconds)];
    const { size } = ping.bySensor.set(sensor, arrival);
    const plausible = size > 1 && ping.latest - ping.earliest <= PLAUSIBLE_CROSSINGS * crossingSeconds ? size : 0;
    this.plausible += plausible - ping.plausible;
    ping.plausible = plausible;
    return ping;
  }

  /** What is wrong, if the arrivals so far do not suit the signal's speed. */
  get doubt(): string | undefined {
    const { crossingSeconds, labels } = this.roster;
    const isAlone = labels.indexOf('ping') === labels.lastIndexOf('ping');
    if (isAlone || this.plausible >= LEAST_PLAUSIBLE_SHARE * this.arrivals) return undefined;
    const crossing = `${Number(crossingSeconds.toPrecision(2))} s`;
    return `few pings reach a second sensor within ${crossing}, the time to cross the field. Check that the sensors share a clock, recording.units.value, and ${SET_SPEED}`;
  }

  private fits({ opening, earliest, latest }: Ping, { time, target, values }: RawReading): boolean {
    if (target !== opening.target || values[2] !== opening.values[2]) return false;
    if (values[2] && time === opening.time) return true;
    const most = this.roster.crossingSeconds * (values[2] ? SAME_ID_CROSSINGS : 1);
    if (Math.abs(time - opening.time) > most + LOGGING_SECONDS) return false;
    const seconds = secondsBetween(opening.values, values);
    return Math.max(latest, seconds) - Math.min(earliest, seconds) <= most;
  }

  private begin(opening: RawReading): OpenPing {
    const ping = {
      number: this.count++,
      opening: { ...opening },
      earliest: 0,
      latest: 0,
      bySensor: new Map(),
      plausible: 0,
    };
    if (this.open.push(ping) > OPEN_PINGS) this.open.shift();
    return ping;
  }
}
