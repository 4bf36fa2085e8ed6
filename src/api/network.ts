import * as z from 'zod';
import { addVectors, type Vector } from '../core/math/matrix.js';
import { InputError } from '../errors.js';
import { doubtOf } from '../results/score/smoother.js';
import { byTarget } from '../results/score/targets.js';
import { MemoryNetwork } from '../runtime/memory/network.js';
import { copiesThatFit } from '../runtime/room.js';
import { loadScenario } from '../scenario/load.js';
import { makePlan } from '../scenario/plan/plan.js';
import type { ScenarioInput } from '../scenario/schema.js';
import { layOut } from '../sources/files/lay-out.js';
import { AT_REST, afterArc } from '../sources/files/odometry.js';
import { observationOf } from '../sources/observer.js';
import { setUpSnapshot } from '../sources/snapshot.js';
import { bySensor } from '../sources/windows/steps.js';
import { checkArgument } from './arguments.js';
import { assembled, placesAfter, type SensorReading, sensorReadings } from './readings.js';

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

export interface StepOptions {
  /** The target's own motion since the last step: metres along an arc, and radians anticlockwise. */
  odometry?: { distance: number; turn: number };
}

/** A network in memory that is fed readings as they arrive. */
export interface SensorNetwork {
  readonly sensors: ReadonlyArray<{ id: string; position: readonly number[] }>;
  /** Runs one step on these readings. A sensor may have none, or several. Bad input changes nothing. */
  step(readings: readonly SensorReading[], options?: StepOptions): NetworkStep;
}

export interface NetworkOptions {
  /** The time between steps. Default: the scenario's `recording.step`, or 1. */
  stepSeconds?: number;
  /** Components in one reading, for a model of your own, or 2 for bearings with an elevation. Default: 1. */
  readingSize?: number;
  /** Whether readings may carry a position. Default: false. */
  moving?: boolean;
  /** Whether each reading names its tag. Default: whether the scenario's `recording` has such a column. */
  tags?: boolean;
  /** Whether a step may come with the target's odometry. Default: false. */
  odometry?: boolean;
}

const networkOptions = z
  .strictObject({
    stepSeconds: z.number().positive(),
    readingSize: z.int().min(1),
    moving: z.boolean(),
    tags: z.boolean(),
    odometry: z.boolean(),
  })
  .partial();
const stepOptions = z.strictObject({ odometry: z.strictObject({ distance: z.number(), turn: z.number() }).optional() });

/** The scenario gives the sensors, the models and the filter. As on a recording, the prior covers the sensors' area. */
export async function createNetwork(
  source?: string | ScenarioInput,
  options: NetworkOptions = {},
): Promise<SensorNetwork> {
  checkArgument('options', networkOptions, options);
  const { readingSize = 1, moving = false, odometry: hasOdometry = false } = options;
  const keys = { 'recording.step': options.stepSeconds, 'recording.columns.target': options.tags && 'target' };
  const overrides = Object.entries(keys).filter(([, value]) => value);
  const scenario = loadScenario(source, overrides, { live: { kind: 'caller', moving, hasOdometry } });
  const stepSeconds = scenario.recording?.step ?? 1;
  const plan = await makePlan(scenario, layOut(scenario), readingSize);
  const { ids, layout, roster } = plan;
  copiesThatFit(plan);
  const network = new MemoryNetwork(plan);
  let places: Vector[] = layout.sensors.map(({ position }) => position);
  let step = 0;
  let isSpeedProved = false;
  network.step(step, setUpSnapshot(plan).observations);

  return {
    sensors: layout.sensors.map(({ id, position }) => ({ id, position: addVectors(position, layout.origin) })),
    step(readings, given = {}) {
      checkArgument('readings', sensorReadings, readings);
      checkArgument('options', stepOptions, given);
      if (given.odometry && !hasOdometry)
        throw new InputError('the step has odometry: create the network with odometry: true');
      const [time, steps] = [(step + 0.5) * stepSeconds, assembled(plan, readings)];
      const { pings } = steps;
      // Fewer arrivals than it takes to place the target prove nothing.
      const isTelling = pings.arrivals > scenario.dimensions;
      if (isTelling && !isSpeedProved && pings.doubt) throw new InputError(pings.doubt);
      places = placesAfter(plan, places, readings);
      isSpeedProved ||= isTelling;
      const odometry = given.odometry && afterArc(AT_REST, given.odometry.distance, given.odometry.turn);
      const scene = { time, odometry, positionOf: (k: number) => places[k] };
      const observations = bySensor(steps.close().readings, ids.length, undefined).map((own, k) =>
        observationOf(roster, k, own, scene),
      );
      const reports = network.step(++step, observations);
      const targets = byTarget(plan, { step, time: step, truth: undefined, observations }, reports);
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
