import type { StepOutcome } from '../src/store/run-folder.js';
import type { Snapshot } from '../src/world/snapshot.js';

/** Runs the sensors, in memory or as processes. */
export interface Driver {
  /** Makes the sensors ready for step 0. */
  start(): Promise<void>;
  /** Ends when every live sensor has finished the step: this is the barrier. */
  step(snapshot: Snapshot): Promise<StepOutcome>;
  /** Leaves no process and no socket. It is safe at any time. */
  stop(): Promise<void>;
}
