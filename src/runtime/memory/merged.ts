// `lean` with its common arithmetic done once. Where sums are exact and nothing fails, every sensor would repeat the same
// prediction, update and calibration. One estimator with all sensors at hand gives their answer, and counts no traffic.

import { localAllReduce } from '../../core/estimation/all-reduce.js';
import { joinedMemory, ownMemory } from '../../core/estimation/memory.js';
import { estimatorFor } from '../../core/filters/estimating.js';
import type { FilterContext } from '../../core/filters/filter.js';
import { Lean, lean } from '../../core/filters/lean.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import { contextFor, networkFor } from '../../core/peer/assemble.js';
import { type TrackerKind, trackerFor } from '../../core/peer/tags.js';
import type { Plan } from '../../scenario/plan/plan.js';
import { hasFaults } from '../../wire/faults.js';
import { reportOf, type StepReport } from '../../wire/report.js';
import type { Driver } from '../driver.js';

const NOTHING_SENT: StepReport = { traffic: [], rounds: [], warnings: [], notices: [] };

/** Whether the sensors of this plan would all hold the same track. With a known model each decides for itself when to keep quiet. */
export function canMerge({ briefings: [{ shared }], faults, scenario }: Plan): boolean {
  const { consensus, filter, learning, precision } = shared;
  const isExact = ['auto', 'tree'].includes(consensus.method) && precision === 'float64';
  return filter.name === 'lean' && !learning.isPlain && isExact && !scenario.network.relink && !hasFaults(faults);
}

function mergedLean(context: FilterContext): ReturnType<TrackerKind['create']> {
  const { everyone = [] } = context;
  const network = localAllReduce(everyone.length);
  return estimatorFor({ ...context, reviews: true }, everyone, network, () => new Lean(context, network));
}

/** The first sensor's report has the answer, and all sensors' residuals. */
export function merged({ briefings, keepers = [], modules }: Plan): Driver {
  const briefing = { ...briefings[0], neighbours: [], neighbourIds: [], everyone: briefings.map(({ self }) => self) };
  let notices: string[] = [];
  const network = networkFor(briefing, modules, lean.needs, (notice) => notices.push(notice));
  const context = contextFor(briefing, modules, network, () => {});
  const saved = joinedMemory(keepers.map((keeper) => keeper.recall()));
  for (const [k, offset] of saved.offsets) context.offsets.set(k, offset);
  const tracker = trackerFor({ needs: lean.needs, create: mergedLean }, context, saved.targets);
  const learners = briefings.map(({ self }) => Object.hasOwn(MEASUREMENTS, self.model));
  for (const [k, keeper] of keepers.entries())
    keeper.recall = () => ownMemory({ targets: tracker.save(), offsets: [...context.offsets] }, k, learners);

  return {
    step({ observations, step }) {
      const reports = briefings.map(() => NOTHING_SENT);
      if (step === 0) return { reports };
      notices = [];
      const exchange = tracker.step(observations, step);
      let next = exchange.next();
      while (!next.done) next = exchange.next([]);
      reports[0] = reportOf({ outcome: next.value, warnings: [], notices }, context.dimensions, NOTHING_SENT);
      return { reports };
    },
  };
}
