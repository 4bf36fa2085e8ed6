// Findings about single sensors, which hold only where the rest of the network agrees with itself.

import type { Finding } from '../finding.js';
import { MEASUREMENTS } from '../models/table.js';
import { rounded } from '../text/numbers.js';
import { listed } from '../text/wording.js';
import type { Dossier } from './dossier.js';

/** A sensor takes back a false alarm within about eight steps, so one that lasts twice as long is real. */
const LEAST_DISSENTS = 16;
/** What seemed far off before the noise was learned may be nothing beside it. */
const LEAST_SIGMAS = 2;
/** With this share of its readings left out, a sensor is broken, and does not just miss now and then. */
const BROKEN_SHARE = 0.9;

function leftOut({ audit }: Dossier): number {
  return (audit?.placeholders ?? []).reduce((sum, [, count]) => sum + count, 0);
}

function isBroken(dossier: Dossier): boolean {
  return leftOut(dossier) > BROKEN_SHARE * dossier.readings;
}

export function isNamed({ audit, dissents, misses, stuck }: Dossier): boolean {
  if (dissents < LEAST_DISSENTS) return false;
  const size = Math.max(-misses.quantile(0.25), misses.quantile(0.75));
  return stuck.readings >= dissents / 2 || size > LEAST_SIGMAS * (audit?.sigma ?? 0);
}

export function sensorFindings(dossiers: readonly Dossier[], discounted: boolean): Finding[] {
  return dossiers.flatMap((dossier): Finding[] => {
    const { dissents, firstDissent, misses, spec, steps, stuck } = dossier;
    const finding = (message: string): Finding[] => [{ kind: 'sensor', sensors: [spec.id], message }];
    if (isBroken(dossier)) {
      return finding(
        `${spec.id} gives ${stuck.value} wherever the target is, and was left out. Check the device and its wiring.`,
      );
    }
    if (!isNamed(dossier)) return [];
    const seen = `${spec.id} disagreed with the other sensors in ${dissents} of its ${steps} steps, first at step ${firstDissent}`;
    const done = discounted ? 'Those readings were discounted.' : 'Its readings were used all the same.';
    if (stuck.readings >= dissents / 2) {
      return finding(
        `${seen}: it gave ${stuck.value} for ${stuck.readings} readings in a row. ${done} Check whether it froze.`,
      );
    }
    const [low, high] = [0.15, 0.85].map((share) => misses.quantile(share));
    const size = `${rounded(low)} to ${rounded(high)}${MEASUREMENTS[spec.model].unit}`;
    const causes =
      low * high > 0
        ? 'Check its calibration, its position in the sensors file, and whether something is in its way.'
        : "Check its position in the sensors file, that its id is not swapped with another's, and its clock.";
    return finding(`${seen}: it was mostly off by ${size}. ${done} ${causes}`);
  });
}

export function placeholderFindings(dossiers: readonly Dossier[], discounted: boolean): Finding[] {
  const byValue = new Map<number, { sensors: string[]; count: number }>();
  for (const dossier of dossiers) {
    for (const [value, count] of isBroken(dossier) ? [] : (dossier.audit?.placeholders ?? [])) {
      const before = byValue.get(value) ?? { sensors: [], count: 0 };
      byValue.set(value, { sensors: [...before.sensors, dossier.spec.id], count: before.count + count });
    }
  }
  return [...byValue].map(([value, { sensors, count }]) => ({
    kind: 'placeholder',
    sensors,
    message:
      `The value ${value} from ${listed(sensors)} seems to stand for "no reading", since it comes wherever the target is. ` +
      (discounted ? `It was left out ${count} times. ` : 'It was used all the same. ') +
      'If you can, write an empty value in its place.',
  }));
}
