import { InputError } from '../errors.js';
import type { LatLon } from '../math/globe.js';
import { LIMITS } from '../scenario/limits.js';
import type { Scenario } from '../scenario/resolve.js';
import { type Readings, readReadings } from './readings.js';
import type { Samples } from './samples.js';
import { readTruth } from './truth.js';

export interface Recording extends Pick<Readings, 'findings' | 'severalTags'> {
  /** To the end of the readings. */
  steps: number;
  /** Of the earliest reading, in seconds. */
  startTime: number;
  /** For a step from 1: [sensor][reading][component], each sensor's ordered by time and then by value. */
  readingsAt(step: number): number[][][];
  /** When each of those was taken, in seconds after the step's middle. */
  delaysAt(step: number): number[][];
  /** The position at the step's middle, or null where the truth does not span it. */
  truthAt(step: number): number[] | null;
  /** Whether any step can be scored. */
  hasTruth: boolean;
  readingSize: number;
  /** Warnings for the user: what was skipped, and what looks wrong. */
  notes: string[];
}

/** With readings in fewer than this share of the steps, the step or the unit of time is probably wrong. */
const SPARSE_SHARE = 0.1;
const CHECK_TIMES = 'Check recording.step and recording.units.time';

export function readRecording(scenario: Scenario, sensorIds: readonly string[], globe?: LatLon): Recording {
  const settings = scenario.recording;
  if (settings === undefined) throw new InputError('recording.readings is missing');
  const {
    readings,
    notes: readingNotes,
    findings,
    severalTags,
    untimed,
  } = readReadings(settings, sensorIds, scenario.measurement.model);
  if (readings.count === 0) {
    const grid = `network.sensors is not set, so the sensors are a grid's, ${sensorIds[0]} and on.\n`;
    const empty = [`${settings.readings} has no readings`, ...readingNotes].join('. ');
    const stamp =
      settings.format === 'espresense' ? ". A file needs times: record with mosquitto_sub -F '%U %t %p'" : '';
    throw new InputError((scenario.network.sensors ? empty : grid + empty) + stamp);
  }
  const { truth, notes: truthNotes } = readTruth(settings, scenario.dimensions, globe);
  const [startTime, endTime] = [readings.time(0), readings.time(readings.count - 1)];

  // Rounding must not move a reading from a boundary into the earlier step. A time since 1970 is good to 0.2 µs.
  const rounding = 1.5 * Number.EPSILON * Math.max(Math.abs(startTime), Math.abs(endTime));
  const slack = Math.max(rounding, 1e-7 * settings.step);
  const stepOf = (time: number): number => Math.floor((time - startTime + slack) / settings.step) + 1;
  const middleOf = (step: number): number => startTime + (step - 0.5) * settings.step;
  const steps = stepOf(endTime);
  const notes = [
    ...readingNotes,
    ...truthNotes,
    ...(severalTags ? [severalTags] : []),
    ...checkSteps(readings, stepOf, steps),
    ...silentSensors(readings, sensorIds),
  ];

  const bySensor = <T>(step: number, of: (rank: number) => T): T[][] => {
    const lists = sensorIds.map((): T[] => []);
    const end = readings.firstRank((time) => stepOf(time) > step);
    for (let rank = readings.firstRank((time) => stepOf(time) >= step); rank < end; rank++) {
      lists[readings.sensor(rank)].push(of(rank));
    }
    return lists;
  };
  const readingsAt = (step: number): number[][][] => bySensor(step, (rank) => readings.values(rank));
  const delaysAt = (step: number): number[][] =>
    bySensor(step, (rank) => (untimed ? 0 : readings.time(rank) - middleOf(step)));
  const truthAt = (step: number): number[] | null => {
    const time = middleOf(step);
    const isSpanned = truth && time >= truth.time(0) - slack && time <= truth.time(truth.count - 1) + slack;
    return isSpanned ? truth.interpolate(time) : null;
  };

  let hasTruth = false;
  for (let step = 1; truth && !hasTruth && step <= steps; step++) hasTruth = truthAt(step) !== null;
  if (truth && !hasTruth) {
    const spans = `its times are ${spanOf(truth)} and the readings' are ${spanOf(readings)}`;
    notes.push(`${truth.path} spans no step, so nothing is scored: ${spans}. Check their units and time zones`);
  }
  return {
    steps,
    startTime,
    readingsAt,
    delaysAt,
    truthAt,
    hasTruth,
    readingSize: readings.size,
    notes: [...new Set(notes)],
    findings,
    severalTags,
  };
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
