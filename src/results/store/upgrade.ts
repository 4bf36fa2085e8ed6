// Stored records as they are read. Earlier releases left some fields out, and nothing past this file needs to know which.
// A count that was not kept is NaN, which a summary gives as null. `state-upgrade.ts` does the same for state files.

import { noTraffic, type Traffic } from '../../wire/tally.js';
import { type Errors, LOST_METRES } from '../score/errors.js';
import { planOf, type RunManifest, type StepRecord } from './run-format.js';
import type { Trial } from './study-plan.js';

export function upgradedManifest(stored: RunManifest): RunManifest {
  return { ...stored, plannedSteps: planOf(stored.plannedSteps), lostMetres: stored.lostMetres ?? LOST_METRES };
}

/** In place, since a run may have millions. */
export function upgradedStep(stored: StepRecord): StepRecord {
  upgradeErrors(stored.errors);
  for (const [, { errors }] of stored.targets ?? []) upgradeErrors(errors);
  upgradeTraffic(stored.traffic);
  stored.rounds ??= Number.NaN;
  stored.disagreement ??= { sum: 0, count: 0 };
  return stored;
}

export function upgradedTrial(stored: Trial): Trial {
  upgradeErrors(stored.errors);
  if (stored.smoothed) upgradeErrors(stored.smoothed);
  upgradeTraffic(stored.traffic);
  stored.rounds ??= Number.NaN;
  stored.disagreement ??= { sum: 0, count: 0 };
  stored.setupBytes ??= Number.NaN;
  stored.busiestAirSeconds ??= 0;
  return stored;
}

function upgradeErrors(errors: Errors): void {
  errors.normalised ??= errors.estimates > 0 ? Number.NaN : 0;
}

function upgradeTraffic(phases: Record<string, Traffic>): void {
  for (const [phase, traffic] of Object.entries(phases))
    if (traffic.packets === undefined) phases[phase] = { ...noTraffic(), ...traffic };
}
