import { converse, type Talk } from '../consensus/messaging.js';
import type { Gaussian } from '../math/gaussian.js';
import { callModule } from '../models/user-code.js';
import type { FilterKind } from './filter.js';
import { PAPER_STEPS, type PaperSteps, paperStepsFor } from './paper-steps.js';
import { plain } from './plain.js';
import { type FilterTools, type StepInput, UserSide } from './user-tools.js';

/** What a module named by `filter.name` exports. */
export interface FilterModule {
  /** Called once at each sensor. The function that it returns is a generator, and ends with the state's estimate. */
  createFilter(tools: FilterTools): (input: StepInput) => Talk<Gaussian>;
}

export const USER_FILTER = { needs: { sums: true } } as const;

export function userFilter(path: string, module: FilterModule): FilterKind {
  return {
    ...USER_FILTER,
    create: (given) =>
      plain(given, (context) => {
        const side = new UserSide(path, context);
        const tools = Object.assign(side.tools, { [PAPER_STEPS]: (): PaperSteps => paperStepsFor(side) });
        const run = callModule(path, 'createFilter', () => module.createFilter(tools));
        return {
          *step([observation], step) {
            const input = side.inputFor(observation, step);
            const result = yield* converse(path, 'step', () => run(input));
            return { state: side.inward('step', result, context.prior.mean.length) };
          },
        };
      }),
  };
}
