import { converse, setUpOf, type Talk, type WithSetUp } from '../consensus/messaging.js';
import type { Gaussian } from '../math/gaussian.js';
import { callModuleLater } from '../models/user-code.js';
import type { FilterKind } from './filter.js';
import { PAPER_STEPS, type PaperSteps, paperStepsFor } from './paper-steps.js';
import { plain } from './plain.js';
import { type FilterTools, type StepInput, UserSide } from './user-tools.js';

/** What a module named by `filter.name` exports. */
export interface FilterModule<Learned = unknown> extends WithSetUp<Learned> {
  /** Called once at each sensor. The function that it returns is a generator, and ends with the state's estimate. */
  createFilter(tools: FilterTools, learned?: Learned): (input: StepInput) => Talk<Gaussian>;
}

export const USER_FILTER = { needs: { sums: true } } as const;

export function userFilter(path: string, module: FilterModule): FilterKind {
  let learned: unknown;
  return {
    ...USER_FILTER,
    *setUp(context) {
      if (module.setUp) learned = yield* setUpOf(path, module, new UserSide(path, context).tools);
    },
    create: (given) =>
      plain(given, (context) => {
        const side = new UserSide(path, context);
        const tools = Object.assign(side.tools, { [PAPER_STEPS]: (): PaperSteps => paperStepsFor(side) });
        const moduleFilter = callModuleLater(path, 'createFilter', () => module.createFilter(tools, learned));
        return {
          *step([observation], step) {
            const stepOf = moduleFilter();
            const input = side.inputFor(observation, step);
            const result = yield* converse(path, 'step', () => stepOf(input));
            return { state: side.inward('step', result, context.prior.mean.length) };
          },
        };
      }),
  };
}
