import type { ModelParameters } from '../models/measurement.js';

/** What a sensor makes of its own readings in one step. It travels up to the summary, and to no other sensor. */
export interface Audit {
  /** The sensor's index. A fusion centre audits all of them. */
  sensor: number;
  /** Its reading less what the network's answer predicts, and the noise that it assumes. */
  residual?: number;
  sigma: number;
  /** Its readings have disagreed with the network's answer for longer than chance allows. */
  disagrees: boolean;
  /** The share of this step's readings that were wild. */
  wild: number;
  /** Values that it leaves out, each with how often it has come. */
  placeholders?: Array<[value: number, count: number]>;
  /** Whenever they change: the keys that it learns, and the scatter of the network's readings. */
  learned?: ModelParameters;
  scatter?: number;
}
