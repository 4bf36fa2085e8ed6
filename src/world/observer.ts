import type { Vector } from '../math/matrix.js';
import type { Observation, Odometry } from '../models/measurement.js';
import type { Roster } from '../readers/roster.js';
import type { Observed } from '../readers/steps.js';

/** What holds for all sensors in one step. */
export interface Situation {
  time: number;
  positionOf(sensor: number): Vector;
  odometry?: Odometry;
}

/** All that a sensor is given in a step, wherever its readings came from. */
export function observationOf({ labels }: Roster, sensor: number, own: Observed, situation: Situation): Observation {
  const { time, positionOf, odometry } = situation;
  return {
    ...own,
    position: positionOf(sensor),
    time,
    ...(labels[sensor] === 'reference' && { references: own.readings.map(([, reference]) => positionOf(reference)) }),
    ...(odometry && { odometry }),
  };
}
