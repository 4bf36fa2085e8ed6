import { count } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';

export const NO_STEPS = 'No step has finished.';

export function trackVerdict({ lostAtStep }: Pick<RunData['summary'], 'lostAtStep'>): string {
  return lostAtStep === null ? 'The track was kept.' : `The track was lost at step ${count(lostAtStep)}.`;
}
