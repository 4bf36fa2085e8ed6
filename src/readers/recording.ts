import { InputError } from '../errors.js';
import type { LatLon } from '../math/globe.js';
import { LIMITS } from '../scenario/limits.js';
import type { Scenario } from '../scenario/resolve.js';
import { Pings } from './pings.js';
import { REPEATED, type Readings, readReadings } from './readings.js';
import type { Roster } from './roster.js';
import type { Samples } from './samples.js';
import { dealt, type Observed, type Ping, type RawReading, StepClock } from './steps.js';
import { Skipped } from './table/skipped.js';
import { readTruth } from './truth.js';

export interface Recording extends Pick<Readings, 'findings' | 'severalTags'> {
  /** To the end of the readings. */
  steps: number;
  /** Of the earliest reading, in seconds. */
  startTime: number;
  middleOf(step: number): number;
  /** For a step from 1, by sensor. Each one's readings are ordered by time and then by value. */
  observedAt(step: number): Observed[];
  /** By target, whose name is empty if there is one: the position at the step's middle, where the truth spans it. */
  truthsAt(step: number): Map<string, number[]>;
  /** The readings name their tags, and have only this one. */
  soleTag?: string;
  /** Whether any step can be scored. */
  hasTruth: boolean;
  readingSize: number;
  /** Warnings for the user: what was skipped, and what looks wrong. */
  notes: string[];
}

/** With readings in fewer than this share of the steps, the step or the unit of time is probably wrong. */
const SPARSE_SHARE = 0.1;
const CHECK_TIMES = 'Check recording.step and recording.units.time';

export function readRecording(scenario: Scenario, roster: Roster, globe?: LatLon): Recording {
  const sensorIds = roster.ids;
  const settings = scenario.recording;
  if (settings === undefined) throw new InputError('recording.readings is missing');
  const file = readReadings(settings, roster);
  const { readings, tags, notes: readingNotes, findings, severalTags, untimed } = file;
  if (readings.count === 0) {
    const grid = `network.sensors is not set, so the sensors are a grid's, ${sensorIds[0]} and on.\n`;
    const empty = [`${settings.readings} has no readings`, ...readingNotes].join('. ');
    const stamp =
      settings.format === 'espresense' ? ". A file needs times: record with mosquitto_sub -F '%U %t %p'" : '';
    throw new InputError((scenario.network.sensors ? empty : grid + empty) + stamp);
  }
  const isOfSeveral = tags.length > 1 || scenario.sources > 1;
  const { truths, notes: truthNotes } = readTruth(settings, scenario.dimensions, isOfSeveral, globe);
  if (truths.size > 0 && isOfSeveral === truths.has('') && !tags.some((tag) => truths.has(tag))) {
    const fix = isOfSeveral
      ? 'Name the column that says whose each position is'
      : 'Leave it out, or name that of the readings too';
    if (isOfSeveral || tags[0] === '')
      throw new InputError(`recording.truthColumns.target does not suit the readings. ${fix}`);
  }
  const clock = new StepClock(readings.time(0), settings.step);
  const stepOf = (time: number): number => clock.stepOf(time);
  const { pings, longestSeconds, repeats } = gatherPings(file, roster);
  const stepAt = (rank: number): number => stepOf(pings[rank]?.opening.time ?? readings.time(rank));
  let steps = 1;
  for (let rank = 0; rank < readings.count; rank++) steps = Math.max(steps, stepAt(rank));
  const notes = [
    ...readingNotes,
    ...repeats.notes(),
    ...truthNotes,
    ...(severalTags ? [severalTags] : []),
    ...checkSteps(readings, stepOf, steps),
    ...silentSensors(readings, sensorIds),
  ];

  const observedAt = (step: number): Observed[] => {
    const first = readings.firstRank((time) => stepOf(time) >= step);
    const end = readings.firstRank((time) => stepOf(time - longestSeconds) > step);
    const own: RawReading[] = [];
    for (let rank = first; rank < end; rank++) {
      const ping = pings[rank];
      if (ping !== null && stepAt(rank) === step) own.push({ ...file.readingAt(rank), ping });
    }
    return dealt(own, sensorIds.length, untimed ? undefined : clock.middleOf(step));
  };
  const truthsAt = (step: number): Map<string, number[]> => {
    const time = clock.middleOf(step);
    const slack = clock.slackAt(time);
    const spanning = [...truths].filter(
      ([, truth]) => time >= truth.time(0) - slack && time <= truth.time(truth.count - 1) + slack,
    );
    return new Map(spanning.map(([target, truth]) => [target, truth.interpolate(time)]));
  };

  const [truth] = truths.values();
  let hasTruth = false;
  for (let step = 1; truth && !hasTruth && step <= steps; step++) hasTruth = truthsAt(step).size > 0;
  if (truth && !hasTruth) {
    const spans = `its times are ${spanOf(truth)} and the readings' are ${spanOf(readings)}`;
    notes.push(`${truth.path} spans no step, so nothing is scored: ${spans}. Check their units and time zones`);
  }
  return {
    steps,
    startTime: clock.start,
    middleOf: (step) => clock.middleOf(step),
    observedAt,
    truthsAt,
    soleTag: (tags.length === 1 && tags[0]) || undefined,
    hasTruth,
    readingSize: file.size,
    notes: [...new Set(notes)],
    findings,
    severalTags,
  };
}

interface Gathered {
  /** By rank: an arrival's ping, or null if it repeats another. */
  pings: Array<Ping | null | undefined>;
  /** The most by which the time of an arrival's row follows that of its ping's first. */
  longestSeconds: number;
  repeats: Skipped;
}

function gatherPings({ readings, readingAt }: Readings, roster: Roster): Gathered {
  const gathered: Gathered = { pings: [], longestSeconds: 0, repeats: new Skipped(readings.path) };
  const pings = new Pings(roster);
  for (let rank = 0; rank < readings.count; rank++) {
    if (roster.labels[readings.sensor(rank)] !== 'ping') continue;
    try {
      const ping = pings.join(readingAt(rank));
      gathered.pings[rank] = ping ?? null;
      if (ping) gathered.longestSeconds = Math.max(gathered.longestSeconds, readings.time(rank) - ping.opening.time);
      else gathered.repeats.add(REPEATED, readings.line(rank));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(`${readings.path}, line ${readings.line(rank)}: ${error.message}`);
    }
  }
  if (pings.doubt) throw new InputError(`${readings.path}: ${pings.doubt}`);
  return gathered;
}

/** Refuses times that would make a run of little but empty steps, and warns of those that come close. */
function checkSteps(readings: Samples, stepOf: (time: number) => number, steps: number): string[] {
  let busySteps = 1;
  for (let rank = 1; rank < readings.count; rank++) {
    const gap = stepOf(readings.time(rank)) - stepOf(readings.time(rank - 1));
    if (gap > 0) busySteps++;
    if (gap - 1 <= LIMITS.gapSteps) continue;
    // The stray is on the side with fewer readings.
    const [stray, other, side] = rank <= readings.count / 2 ? [rank - 1, rank, 'before'] : [rank, rank - 1, 'after'];
    const seconds = Number((readings.time(rank) - readings.time(rank - 1)).toPrecision(6));
    throw new InputError(
      `${readings.path}, line ${readings.line(stray)}: the time is ${seconds} s ${side} that of line ${readings.line(other)}, ` +
        `with no reading between. That is ${gap - 1} empty steps: the most is ${LIMITS.gapSteps}. ` +
        `Is it a stray timestamp? ${CHECK_TIMES} too`,
    );
  }
  if (!(steps <= LIMITS.steps)) {
    throw new InputError(`${readings.path} lasts ${steps} steps: the most is ${LIMITS.steps}. ${CHECK_TIMES}`);
  }
  const isSparse = busySteps < SPARSE_SHARE * steps;
  return isSparse ? [`${readings.path}: only ${busySteps} of ${steps} steps have a reading. ${CHECK_TIMES}`] : [];
}

function silentSensors(readings: Samples, sensorIds: readonly string[]): string[] {
  const heard = new Uint8Array(sensorIds.length);
  for (let rank = 0; rank < readings.count; rank++) heard[readings.sensor(rank)] = 1;
  const silent = sensorIds.filter((_, sensor) => !heard[sensor]);
  if (silent.length === 0) return [];
  const more = silent.length > 5 ? ` and ${silent.length - 5} more` : '';
  return [`${readings.path} has no reading from ${silent.slice(0, 5).join(', ')}${more}`];
}

function spanOf(samples: Samples): string {
  return `${samples.time(0)} to ${samples.time(samples.count - 1)} s`;
}
