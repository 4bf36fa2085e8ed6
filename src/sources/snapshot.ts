import type { Vector } from '../core/math/matrix.js';
import type { Components, Observation } from '../core/models/measurement.js';
import type { Plan } from '../scenario/plan/plan.js';

/** All that the sensors read in one step, and the truth. Positions are relative to the layout's origin. */
export interface Snapshot {
  step: number;
  /** Seconds: the step's number in a simulation, and its middle by a recording's own clock. */
  time: number;
  /** For scoring only: of the one target, or else of each by its name. */
  truth: Vector | undefined;
  truths?: ReadonlyMap<string, Vector>;
  /** Of a simulated target, for the bound. */
  velocity?: Vector;
  /** Its named components, where a model has any. */
  components?: Components;
  /** Also for the bound, where readings may be false: by sensor, whether one is the target's. */
  detected?: boolean[];
  /** No step follows, in a run whose length was not known. */
  isLast?: boolean;
  /** One for each sensor. */
  observations: Observation[];
}

export type PositionAt = (sensor: number, time: number) => Vector;

/** Step 0, in which sensors learn of the network and have no readings. */
export function setUpSnapshot({ layout }: Pick<Plan, 'layout'>): Snapshot {
  return {
    step: 0,
    time: 0,
    truth: undefined,
    observations: layout.sensors.map(({ position }) => ({ position, readings: [] })),
  };
}
