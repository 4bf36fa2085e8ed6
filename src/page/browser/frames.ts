// Questions that several parts of the page ask of its frames.

import type { RunData } from '../page-format.js';

/** A simulation's clock only counts its steps. */
export function hasClock({ scenario, frames }: RunData): boolean {
  return /^recording:/m.test(scenario) && frames.at(-1)?.time !== undefined;
}
