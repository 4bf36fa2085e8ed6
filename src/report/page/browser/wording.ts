import { timeOfDay } from '../../../text/clock.js';
import { count } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { clockOf, hasClock, timeOf } from './frames.js';

export const NO_STEPS = 'No step has finished.';

export function trackVerdict({ lostAtStep }: Pick<RunData['summary'], 'lostAtStep'>): string {
  return lostAtStep === null ? 'The track was kept.' : `The track was lost at step ${count(lostAtStep)}.`;
}

/** Gives each "at step 33" of a message its time by the recording's clock. */
export function withTimes(data: RunData, message: string): string {
  return message.replace(/\bat step (\d+(?:,\d{3})*)/g, (words, step: string) => {
    const time = hasClock(data) ? timeOf(data, Number(step.replaceAll(',', ''))) : undefined;
    return time === undefined ? words : `${words} (${timeOfDay(time, clockOf(data))})`;
  });
}
