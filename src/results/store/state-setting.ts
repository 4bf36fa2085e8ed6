// What the meaning of a state file depends on, as a digest.

import { createHash } from 'node:crypto';
import type { Briefing } from '../../core/peer/briefing.js';
import type { Layout } from '../../scenario/plan/layout.js';

export const digestOf = (value: unknown): string => createHash('sha256').update(JSON.stringify(value)).digest('hex');

type Places = Pick<Layout, 'origin' | 'sensors'>;

/** All that the meaning of what was learned depends on. It is spelled out, so that it stays the same between releases. */
export function settingOf(
  briefings: readonly Briefing[],
  { origin, sensors: rows }: Places,
  filter = briefings[0].shared.filter.name,
): string {
  const { dimensions, learning, motion, sensorCount, tags } = briefings[0].shared;
  const sensors = briefings.map(({ index, self: { id, model, parameters, learned } }) => {
    const held = Object.entries(parameters).filter(([key]) => !learned.includes(key) && !key.startsWith('globe'));
    return [index, id, rows[index].position, model, held.sort(), learned.toSorted()];
  });
  const learnedInCommon = [
    [...learning.drifting, ...learning.common].map(({ key }) => key),
    learning.jointOffsets,
    learning.surveyedAxes,
  ];
  const moves = [motion.model, motion.stepSeconds, learning.motion, learning.hasOdometry];
  return digestOf([sensors, sensorCount, origin, dimensions, filter, tags !== undefined, learnedInCommon, moves]);
}
