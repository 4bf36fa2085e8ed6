import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { InputError } from '../errors.js';
import { addVectors } from '../math/matrix.js';
import { MemoryNetwork } from '../memory/network.js';
import { copiesThatFit } from '../memory/room.js';
import type { Observation } from '../models/measurement.js';
import { loadScenario } from '../scenario/load.js';
import type { ScenarioInput } from '../scenario/schema.js';
import { doubtOf } from '../score/smoother.js';
import { byTarget } from '../score/targets.js';
import { MOST_TAG_LENGTH } from '../wire/codec.js';
import { layOut, relativeTo } from '../world/layout.js';
import { type Deployment, deploy, setUpMoment } from '../world/world.js';
import { checkArgument } from './arguments.js';

export interface SensorReading {
  sensor: string;
  value: number | readonly number[];
  /** The tag that it is of, in a network that was made with `tags`. */
  target?: string;
  /** Where the sensor was, if it has moved. It stays there until it says otherwise. */
  position?: readonly number[];
}

export interface SensorEstimate {
  sensor: string;
  /** With several targets: the tag, or a source's number from 1. */
  target?: string;
  position: number[];
  covariance: number[][];
  /** The network's flag for this target in this step, as `track.csv` has it. */
  trusted: boolean;
}

export interface NetworkStep {
  step: number;
  /** One for each sensor that has one. */
  estimates: SensorEstimate[];
  /** The reals that the sensors sent in this step. */
  reals: number;
}

/** A network in memory that is fed readings as they arrive. */
export interface SensorNetwork {
  readonly sensors: ReadonlyArray<{ id: string; position: readonly number[] }>;
  /** Runs one step on these readings. A sensor may have none, or several. Bad input changes nothing. */
  step(readings: readonly SensorReading[]): NetworkStep;
}

export interface NetworkOptions {
  /** The time between steps. Default: the scenario's `recording.step`, or 1. */
  stepSeconds?: number;
  /** Components in one reading, for a model of your own. Default: 1. */
  readingSize?: number;
  /** Whether readings may carry a position. Default: false. */
  moving?: boolean;
  /** Whether each reading names its tag. Default: whether the scenario's `recording` has such a column. */
  tags?: boolean;
}

const networkOptions = z
  .strictObject({
    stepSeconds: z.number().positive(),
    readingSize: z.int().min(1),
    moving: z.boolean(),
    tags: z.boolean(),
  })
  .partial();
const numbers = z.array(z.number());
const sensorReadings = z.array(
  z.object({
    sensor: z.string(),
    value: z.union([z.number(), numbers], 'expected a finite number, or a list of them'),
    position: numbers.optional(),
    target: z.string().min(1).max(MOST_TAG_LENGTH).optional(),
  }),
);

/** The scenario gives the sensors, the models and the filter. As on a recording, the prior covers the sensors' area. */
export async function createNetwork(
  source?: string | ScenarioInput,
  options: NetworkOptions = {},
): Promise<SensorNetwork> {
  checkArgument('options', networkOptions, options);
  const { stepSeconds = loadScenario(source).recording?.step ?? 1, readingSize = 1, moving = false } = options;
  // The caller's readings take a recording's place, so neither of these files is ever opened.
  const scenario = loadScenario(source, [
    ['recording.readings', 'fed by the caller'],
    ['recording.step', stepSeconds],
    ...(options.tags ? [['recording.columns.target', 'target'] as [string, string]] : []),
    ['network.paths', moving ? 'fed by the caller' : null],
  ]);
  const deployment = await deploy(scenario, layOut(scenario), readingSize);
  const { ids, layout } = deployment;
  copiesThatFit(deployment);
  const network = new MemoryNetwork(deployment);
  let { observations } = setUpMoment(deployment);
  let step = 0;
  network.step(step, observations);

  return {
    sensors: layout.sensors.map(({ id, position }) => ({ id, position: addVectors(position, layout.origin) })),
    step(readings) {
      checkArgument('readings', sensorReadings, readings);
      observations = observe(deployment, observations, readings);
      const reports = network.step(++step, observations);
      const targets = byTarget(deployment, { step, time: step, truth: undefined, observations }, reports);
      const trusted = targets.map(({ reports: own }) => !doubtOf(own));
      const estimates = ids.flatMap((sensor, k) =>
        targets.flatMap(({ target, reports: own }, t) => {
          if (!own[k]?.position) return [];
          const { mean, covariance } = own[k].position;
          return {
            sensor,
            ...(target && { target }),
            position: addVectors(mean, layout.origin),
            covariance: covariance.map((row) => [...row]),
            trusted: trusted[t],
          };
        }),
      );
      const reals = reports.flatMap((report) => report?.traffic ?? []).reduce((sum, row) => sum + row.reals, 0);
      return { step, estimates, reals };
    },
  };
}

function observe(
  deployment: Deployment,
  before: readonly Observation[],
  readings: readonly SensorReading[],
): Observation[] {
  const { ids, layout, briefings } = deployment;
  const observations = before.map(({ position }) => ({
    position,
    readings: [] as number[][],
    targets: [] as string[],
  }));
  for (const { sensor, value, position, target } of readings) {
    const k = ids.indexOf(sensor);
    if (k < 0) throw new InputError(`there is no sensor ${sensor}. Did you mean ${closest(sensor, ids)}?`);
    const { self, shared } = briefings[k];
    observations[k].readings.push(ofLength(`the reading of ${sensor}`, value, self.readingSize));
    if (!shared.tags !== !target) {
      throw new InputError(
        `the reading of ${sensor} ${target ? 'names a tag: create the network with tags: true' : 'needs a target'}`,
      );
    }
    if (target) observations[k].targets.push(target);
    if (!position) continue;
    if (!shared.moving)
      throw new InputError(`the reading of ${sensor} has a position: create the network with moving: true`);
    const place = ofLength(`the position of ${sensor}`, position, self.position.length);
    observations[k].position = relativeTo(layout.origin, place);
  }
  return observations;
}

function ofLength(what: string, given: number | readonly number[], length: number): number[] {
  const values = [given].flat();
  if (values.length === length) return values;
  throw new InputError(`${what} is ${given}: expected ${length} number${length > 1 ? 's' : ''}`);
}
