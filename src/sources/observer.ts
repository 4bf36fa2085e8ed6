import type { Vector } from '../core/math/matrix.js';
import type { Observation, Odometry } from '../core/models/measurement.js';
import type { Roster } from '../scenario/plan/roster.js';
import type { Observed } from './windows/steps.js';

/** What holds for all sensors in one step. */
export interface Scene {
  time: number;
  positionOf(sensor: number): Vector;
  odometry?: Odometry;
  isStarved?: boolean;
}

/** All that a sensor is given in a step, wherever its readings came from. */
export function observationOf({ labels }: Roster, sensor: number, own: Observed, scene: Scene): Observation {
  const { time, positionOf, odometry } = scene;
  const { readings, delays, targets } = own;
  const observation: Observation = { readings, delays, targets, position: positionOf(sensor), time };
  if (labels[sensor] === 'reference') observation.references = readings.map(([, reference]) => positionOf(reference));
  if (odometry) observation.odometry = odometry;
  if (scene.isStarved) observation.isStarved = true;
  return observation;
}
