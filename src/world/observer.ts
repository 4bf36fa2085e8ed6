import type { Vector } from '../math/matrix.js';
import type { Observation, Odometry } from '../models/measurement.js';
import type { Roster } from '../readers/roster.js';
import type { Observed } from '../readers/steps.js';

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
