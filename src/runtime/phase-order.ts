import { InputError } from '../errors.js';
import type { Plan } from '../scenario/plan/plan.js';
import type { StepReport } from '../wire/report.js';

/** Rounds are matched by their order, so neighbours that talk in different phases lose each other's messages. */
export function checkPhaseOrder(
  { ids, layout, scenario }: Plan,
  step: number,
  reports: ReadonlyArray<StepReport | undefined>,
): void {
  for (let k = 0; k < reports.length; k++) {
    const own = reports[k]?.journal?.phases;
    if (!own) continue;
    for (const other of layout.links[k]) {
      const theirs = reports[other]?.journal?.phases ?? [];
      const at = own.findIndex((phase, i) => i < theirs.length && phase !== theirs[i]);
      if (at < 0) continue;
      throw new InputError(
        `${scenario.filter.name}: in step ${step}, ${ids[k]} talks in phase "${own[at]}" while its neighbour ${ids[other]} is in "${theirs[at]}". ` +
          'Every sensor must take part in every round: one with nothing to say calls tools.exchange(phase, { values: null })',
      );
    }
  }
}
