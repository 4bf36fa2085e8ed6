import type { Globe } from '../../core/math/globe.js';
import { InputError } from '../../errors.js';
import { deviceOf } from '../../scenario/devices/table.js';
import { LIMITS } from '../../scenario/limits.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import type { Roster } from '../../scenario/plan/roster.js';
import { Skipped } from '../table/skipped.js';
import { bySensor, type Observed, type Step, StepAssembler } from '../windows/steps.js';
import { type Readings, readReadings } from './readings.js';
import type { Samples } from './samples.js';
import { readTruth } from './truth.js';

export interface Recording extends Pick<Readings, 'findings' | 'severalTags'> {
  /** To the end of the readings. */
  steps: number;
  /** Of step 1, in seconds. */
  startTime: number;
  middleOf(step: number): number;
  /** Step by step from the first, and by sensor. */
  observed(): Generator<Observed[], void>;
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

export function readRecording(scenario: Scenario, roster: Roster, globe?: Globe): Recording {
  const sensorIds = roster.ids;
  const settings = scenario.recording;
  if (settings === undefined) throw new InputError('recording.readings is missing');
  const file = readReadings(settings, roster);
  const { readings, tags, notes: readingNotes, findings, severalTags, untimed } = file;
  if (readings.count === 0) {
    const grid = `network.sensors is not set, so the sensors are a grid's, ${sensorIds[0]} and on.\n`;
    const empty = [`${readings.path} has no readings`, readingNotes, deviceOf(settings)?.advice ?? []]
      .flat()
      .join('. ');
    throw new InputError(scenario.network.sensors ? empty : grid + empty);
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
  const repeats = new Skipped(readings.path);
  const timing = { start: settings.start ?? readings.time(0), seconds: settings.step };
  const wait = readings.time(0) - timing.start;
  if (wait < 0 || wait > LIMITS.gapSteps * settings.step)
    throw new InputError(
      `recording.start is ${settings.start}, but the first reading of ${readings.path} is at ${readings.time(0)} s. It must be then, or at most ${LIMITS.gapSteps} steps before`,
    );
  const clock = new StepAssembler(roster, { ...timing, skip: repeats.add });
  const sparse = checkSteps(readings, (time) => clock.stepOf(time));
  // Once through for nothing, so that all refusals and warnings come before the run.
  let steps = 0;
  for (const { step } of stepsOf(file, clock)) steps = step;
  if (clock.pings.doubt) throw new InputError(`${readings.path}: ${clock.pings.doubt}`);
  const notes = [
    ...readingNotes,
    ...repeats.notes(),
    ...truthNotes,
    ...(severalTags ? [severalTags] : []),
    ...sparse,
    ...silentSensors(readings, sensorIds),
  ];

  function* observed(): Generator<Observed[], void> {
    for (const { time, readings: own } of stepsOf(file, new StepAssembler(roster, timing)))
      yield bySensor(own, sensorIds.length, untimed ? undefined : time);
  }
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
    startTime: timing.start,
    middleOf: (step) => clock.middleOf(step),
    observed,
    truthsAt,
    soleTag: (tags.length === 1 && tags[0]) || undefined,
    hasTruth,
    readingSize: file.size,
    notes: [...new Set(notes)],
    findings,
    severalTags,
  };
}

/** A file is a stream in time order. */
function* stepsOf({ readings, readingAt }: Readings, steps: StepAssembler): Generator<Step, void> {
  const wait = steps.pings.longestSeconds;
  for (let rank = 0; rank < readings.count; rank++) {
    while (steps.stepOf(readings.time(rank) - wait) > steps.ended + 1) yield steps.close();
    steps.add(readingAt(rank));
  }
  while (!steps.isEmpty) yield steps.close();
}

/** Refuses times that would make a run of little but empty steps, and warns of those that come close. */
function checkSteps(readings: Samples, stepOf: (time: number) => number): string[] {
  const steps = stepOf(readings.time(readings.count - 1));
  let busySteps = 1;
  for (let rank = 1; rank < readings.count; rank++) {
    const gap = stepOf(readings.time(rank)) - stepOf(readings.time(rank - 1));
    if (gap > 0) busySteps++;
    if (gap - 1 <= LIMITS.gapSteps) continue;
    // The stray is on the side with fewer readings.
    const [stray, other, side] = rank <= readings.count / 2 ? [rank - 1, rank, 'before'] : [rank, rank - 1, 'after'];
    const seconds = Number((readings.time(rank) - readings.time(rank - 1)).toPrecision(6));
    const file = readings.pathOf(other) === readings.pathOf(stray) ? '' : ` of ${readings.pathOf(other)}`;
    throw new InputError(
      `${readings.pathOf(stray)}, line ${readings.line(stray)}: the time is ${seconds} s ${side} that of line ${readings.line(other)}${file}, ` +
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
