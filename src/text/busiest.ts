import { count, milliseconds } from './numbers.js';

/** The sensor that is longest on the air, or the first of several. */
export interface Busiest {
  sensor: string;
  /** How many are on the air as long, itself included. Null in a folder from before this was stored. */
  tied: number | null;
  packetsPerStep: number;
  airSecondsPerStep: number;
}

/** One sentence, or none where no air time was counted. */
export function busiestText({ busiest, radio }: { busiest: Busiest | null; radio: string | null }): string[] {
  if (!busiest) return [];
  const { sensor, tied, packetsPerStep, airSecondsPerStep } = busiest;
  const load = `${count(packetsPerStep)} packets and ${milliseconds(airSecondsPerStep)} ms on the air per step`;
  if (tied === null) return [`On ${radio}, no sensor is busier than ${sensor}: ${load}.`];
  if (tied === 1) return [`On ${radio}, the busiest sensor is ${sensor}: ${load}.`];
  return [`On ${radio}, ${count(tied)} sensors tie for busiest, each with ${load}.`];
}
