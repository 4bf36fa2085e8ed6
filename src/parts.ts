// `lcdpf/parts`: the paper's filter in steps, for a filter of one's own.

import { PAPER_STEPS, type PaperSteps } from './core/filters/paper-steps.js';
import type { FilterTools } from './core/filters/user-tools.js';

export type { PaperSteps };

/** Call it once, in `createFilter`. */
export function paperSteps(tools: FilterTools): PaperSteps {
  return (tools as FilterTools & { [PAPER_STEPS](): PaperSteps })[PAPER_STEPS]();
}
