// State files of format 1, which release 0.1.0 wrote. A memory holds each key in spreads from its prior's mean, and both the
// keys and their priors have changed since.

import type { Memory, TrackMemory } from '../../core/estimation/memory.js';
import type { LearningPlan } from '../../core/estimation/plan.js';
import type { Gaussian } from '../../core/math/gaussian.js';
import { SKEW, type Unknown } from '../../core/models/measurement.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import type { Briefing } from '../../core/peer/briefing.js';
import { centred, type Layout } from '../../scenario/plan/layout.js';
import { equidistant } from './degrees.js';
import { settingOf } from './state-setting.js';

const isNew = (model: string, key: string): boolean =>
  key === SKEW || (key === 'scale' && Boolean(MEASUREMENTS[model]?.label));

/** The keys that format 1 learned in common, in its order and with its priors. */
function earlierCommon({ common, drifting, hasOdometry, model }: LearningPlan): Unknown[] {
  const priors: Record<string, Partial<Unknown>> = {
    'range scale': { spread: hasOdometry ? 0.1 : 0.02 },
    'rssi exponent': { spread: 0.4 },
  };
  return [...drifting, ...common]
    .filter(({ key }) => !isNew(model, key))
    .map((each) => ({ ...each, ...priors[`${model} ${each.key}`] }));
}

/** The digests that format 1 gave the same setting. Its default filter was `lc-dpf`, which learns just what `lean` does. */
export function earlierSettings(briefings: readonly Briefing[], layout: Layout): string[] {
  const [{ shared }, { globe, sensors }] = [briefings[0], layout];
  const places = globe
    ? centred(sensors.map((row) => ({ ...row, position: equidistant(globe, row.degrees ?? []) })))
    : layout;
  const learning = { ...shared.learning, drifting: [], common: earlierCommon(shared.learning) };
  const earlier = briefings.map(({ self, ...rest }) => ({
    ...rest,
    shared: { ...shared, learning },
    self: { ...self, learned: self.learned.filter((key) => !isNew(self.model, key)) },
  }));
  const { name } = shared.filter;
  return (name === 'lean' ? [name, 'lc-dpf'] : [name]).map((filter) => settingOf(earlier, places, filter));
}

/** A new entry is `factor` times the old one at `from`, plus `offset`. With no `from`, nothing is known of it. */
interface Entry {
  from?: number;
  factor: number;
  offset: number;
}

const UNKNOWN: Entry = { factor: 0, offset: 0 };

function mapped({ mean, covariance }: Gaussian, entries: readonly Entry[]): Gaussian {
  const between = (a: Entry, b: Entry, isSame: boolean): number =>
    a.from === undefined || b.from === undefined ? Number(isSame) : a.factor * b.factor * covariance[a.from][b.from];
  return {
    mean: entries.map(({ from, factor, offset }) => (from === undefined ? 0 : factor * mean[from] + offset)),
    covariance: entries.map((a, i) => entries.map((b, j) => between(a, b, i === j))),
  };
}

export function upgraded(memory: Memory, plan: LearningPlan, { globe }: Layout): Memory {
  const before = earlierCommon(plan);
  const entryOf = ({ key, mean, spread }: Unknown): Entry => {
    const from = before.findIndex((each) => each.key === key);
    return from < 0
      ? UNKNOWN
      : { from, factor: before[from].spread / spread, offset: (before[from].mean - mean) / spread };
  };
  const ownSize = 1 + plan.surveyedAxes;
  const ownFrom = (start: number): Entry[] => [
    ...Array.from({ length: ownSize }, (_, i) => ({ from: start + i, factor: 1, offset: 0 })),
    ...(plan.hasSkew ? [UNKNOWN] : []),
  ];
  const joint = Array.from({ length: plan.jointOffsets }, (_, k) => ownFrom(before.length + k * ownSize)).flat();

  const upgrade = ({ calibration, noise, track, ...rest }: TrackMemory): TrackMemory => ({
    ...rest,
    noise: { ...noise, skewVariance: 1, scaleVariance: 1 },
    drift: mapped(calibration?.shared ?? { mean: [], covariance: [] }, plan.drifting.map(entryOf)),
    calibration: calibration && {
      ...calibration,
      skewVariance: 1,
      scaleVariance: 1,
      levelVariance: plan.level?.among === 'common' ? calibration.levelVariance : 0,
      shared: mapped(calibration.shared, [...plan.common.map(entryOf), ...joint]),
      owns: calibration.owns.map((own) => mapped(own, ownFrom(0))),
    },
    // A track in the earlier projection of the Earth would start in the wrong place.
    track: globe ? undefined : track,
  });
  return { ...memory, targets: memory.targets.map(([target, each]) => [target, upgrade(each)]) };
}
