// Readings that stand side by side with no ids, and whose each is.

import { stringify } from 'yaml';
import { InputError } from '../../errors.js';

/** A flag to paste into a shell, whatever text from the user's files it holds. */
export function setFlag(key: string, value: unknown): string {
  const text = stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 }).trim();
  return `--set '${`recording.${key}=${text}`.replaceAll("'", "'\\''")}'`;
}

/**
 * The slot of each sensor, given each slot's cells. A device fills the slots that it has no anchor for with one value.
 * `settingFor` gives the key that would settle a choice of slots, and its value.
 */
export function oneForEach(
  slots: readonly string[][],
  ids: readonly string[],
  path: string,
  settingFor: (chosen: number[]) => [key: string, value: unknown],
): number[] {
  const all = [...slots.keys()];
  const live = all.filter((slot) => new Set(slots[slot]).size > 1);
  if (all.length === ids.length) return all;
  if (live.length === ids.length) return live;
  // A sensor that is never heard leaves its slot idle too.
  if (live.length > 0 && live.every((slot) => slot < ids.length)) return all.slice(0, ids.length);
  const stride = all.length % ids.length === 0 ? all.length / ids.length : 1;
  const example = setFlag(...settingFor(ids.map((_, k) => k * stride)));
  throw new InputError(
    `${path} has ${all.length} numbers side by side for ${ids.length} sensors, and does not say whose each is. Say so, as in ${example}`,
  );
}
