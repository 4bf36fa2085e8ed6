// Findings about single sensors, which hold only where the rest of the network agrees with itself.

import { MEASUREMENTS } from '../../core/models/table.js';
import type { Finding } from '../../finding.js';
import { rounded } from '../../text/numbers.js';
import { listed } from '../../text/wording.js';
import type { ResidualStatistics } from './residual-statistics.js';

/** A value stands for "no reading" if it has set in this many times, and was far off nine times in ten. */
const LEAST_ONSETS = 6;

/** An error that lasts for fewer steps may be one of those that any sensor has. */
const LEAST_DISSENTS = 32;

function isNamed({ dissents }: ResidualStatistics): boolean {
  return dissents >= LEAST_DISSENTS;
}

export function sensorFindings(sensors: readonly ResidualStatistics[], discounted: boolean): Finding[] {
  const named = sensors.filter(isNamed);
  // If most sensors disagree in turn, such errors belong to the device or the place, and to no one sensor.
  if (named.length > 2 && 3 * named.length > 2 * sensors.length) return [];
  return named.flatMap((sensor): Finding[] => {
    const { dissents, firstDissent, misses, spec, steps, stuck } = sensor;
    const finding = (message: string): Finding[] => [{ kind: 'sensor', sensors: [spec.id], message }];
    const seen = `${spec.id} disagreed with the other sensors in ${dissents} of its ${steps} steps, first at step ${firstDissent}`;
    const done = discounted ? 'Those readings were discounted.' : 'Its readings were used all the same.';
    if (stuck.readings >= dissents / 2) {
      return finding(
        `${seen}: it gave ${stuck.value} for ${stuck.readings} readings in a row. ${done} Check whether it froze, and its wiring.`,
      );
    }
    const [low, high] = [0.15, 0.85].map((share) => misses.quantile(share));
    const size = `${rounded(low)} to ${rounded(high)}${MEASUREMENTS[spec.model]?.unit ?? ''}`;
    const causes =
      low * high > 0
        ? 'Check its calibration, its position in the sensors file, and whether something is in its way.'
        : "Check its position in the sensors file, that its id is not swapped with another's, and its clock.";
    return finding(`${seen}: it was mostly off by ${size}. ${done} ${causes}`);
  });
}

export function placeholderFindings(
  sensors: readonly ResidualStatistics[],
  discounted: boolean,
  fieldMetres: number,
): Finding[] {
  const byValue = new Map<number, { ids: string[]; count: number }>();
  for (const { recurrences, report, spec } of sensors) {
    const reach = 2 * (report?.sigma ?? 0);
    for (const [value, { readings, outliers, onsets, misses }] of recurrences) {
      if (onsets < LEAST_ONSETS) continue;
      // A blocked range repeats too, while the target stands still. It is too long, and always by as much.
      const isBlocked =
        MEASUREMENTS[spec.model]?.isDelayed &&
        misses[0] > 0 &&
        misses[1] < fieldMetres &&
        misses[1] - misses[0] < 2 * reach;
      if (isBlocked) continue;
      // A real value fits at other times, or noise spreads it over the values next to it.
      const beside = [...recurrences].filter(([other]) => other !== value && Math.abs(other - value) <= reach);
      if (outliers < 0.9 * (readings + beside.reduce((sum, [, other]) => sum + other.outliers, 0))) continue;
      const before = byValue.get(value) ?? { ids: [], count: 0 };
      byValue.set(value, { ids: [...before.ids, spec.id], count: before.count + outliers });
    }
  }
  return [...byValue].map(([value, { ids, count }]) => ({
    kind: 'placeholder',
    sensors: ids,
    message:
      `The value ${value} from ${listed(ids)} seems to stand for "no reading", since it comes wherever the target is. ` +
      (discounted ? `It was left out ${count} times. ` : 'It was used all the same. ') +
      'If you can, write an empty value in its place.',
  }));
}
