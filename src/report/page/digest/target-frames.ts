import type { Gaussian } from '../../../core/math/gaussian.js';
import { ELLIPSE_95, rmse } from '../../../results/score/errors.js';
import { positionOf } from '../../../results/score/smoother.js';
import { ZoneFollower } from '../../../results/score/zones.js';
import { type RunManifest, type StepRecord, type TargetRecord, targetsOf } from '../../../results/store/run-format.js';
import type { EstimateRow } from '../../../results/store/step-reader.js';
import { shorten } from '../../../text/numbers.js';
import type { Estimate, Height, Place, RunData, TargetFrame } from '../page-format.js';

/** In deviations. */
const INTERVAL_95 = 1.96;

export function placeOf([x, y]: readonly number[]): Place {
  return [shorten(x), shorten(y)];
}

export function estimateOf({ mean, plan: [xx, xy, yy] }: Omit<EstimateRow, 'sensor'>): Estimate {
  const gap = Math.hypot((xx - yy) / 2, xy);
  const [major, minor] = [gap, -gap].map((offset) => Math.sqrt(ELLIPSE_95[2] * Math.max(0, (xx + yy) / 2 + offset)));
  const angle = Math.atan2(2 * xy, xx - yy) / 2;
  return [...placeOf(mean), Number(major.toPrecision(3)), Number(minor.toPrecision(3)), Number(angle.toFixed(2))];
}

export function fromAbove({ mean, covariance: [[xx, xy], [, yy]] }: Gaussian): Estimate {
  return estimateOf({ mean: [...mean], plan: [xx, xy, yy] });
}

export function heightOf({ mean, covariance }: Gaussian): Height | undefined {
  return mean.length > 2
    ? [shorten(mean[2]), Number((INTERVAL_95 * Math.sqrt(covariance[2][2])).toPrecision(3))]
    : undefined;
}

/** What takes more than one step to tell of a target. */
interface History {
  step: number;
  doubted: boolean;
  wasDoubted: boolean;
  read: { step: number; mean?: readonly number[] };
  follower?: ZoneFollower;
  zone?: string | null;
  zoneSteps: Map<string | null, number>;
}

/** Follows every target through every step, and describes them at the steps that get a frame. */
export class TargetFrames {
  private readonly histories = new Map<string, History>();
  private present = 1;

  constructor(private readonly manifest: RunManifest) {}

  /** Gives whether any target has come or gone, or its trust has changed. */
  add(record: StepRecord): boolean {
    const { namesTargets, zones, stepSeconds } = this.manifest;
    const { step } = record;
    const targets = targetsOf(record, namesTargets);
    let hasChanged = targets.length !== this.present;
    this.present = targets.length;
    for (const [target, own] of targets) {
      const last = this.histories.get(target);
      // A tag that comes back starts afresh.
      const history: History =
        last?.step === step - 1
          ? last
          : {
              step,
              doubted: false,
              wasDoubted: false,
              read: { step },
              follower: zones && new ZoneFollower(zones, stepSeconds),
              zoneSteps: last?.zoneSteps ?? new Map(),
            };
      this.histories.set(target, history);
      const doubted = own.doubted === true;
      hasChanged ||= doubted !== history.doubted;
      history.wasDoubted ||= history.doubted;
      [history.step, history.doubted] = [step, doubted];
      const isRead = !own.unread && record.readingReals > 0;
      if (isRead) history.read = { step, mean: own.answer?.state.mean };
      const position = history.follower && (isRead || !doubted) && this.positionOf(own);
      if (position) history.zone = history.follower?.follow(position);
      if (history.zone !== undefined && !doubted)
        history.zoneSteps.set(history.zone, (history.zoneSteps.get(history.zone) ?? 0) + 1);
    }
    return hasChanged;
  }

  /** Of the step that was added last. `isNext` says that the step before it has a frame too. */
  describe(record: StepRecord, isNext: boolean): TargetFrame[] {
    const { namesTargets, stepSeconds } = this.manifest;
    return targetsOf(record, namesTargets).map(([target, own]) => {
      const history = this.histories.get(target) as History;
      const { read, wasDoubted, zone } = history;
      history.wasDoubted = false;
      const position = this.positionOf(own);
      const error = rmse(own.errors);
      const seconds = shorten((record.step - read.step) * stepSeconds);
      return {
        target,
        estimate: position && fromAbove(position),
        height: position && heightOf(position),
        truth: own.truth && placeOf(own.truth),
        trueHeight: own.truth?.[2] && shorten(own.truth[2]),
        error: error === null ? undefined : shorten(error),
        doubted: own.doubted,
        doubt: own.doubt,
        rivals: own.rivals?.map(placeOf),
        residuals: own.residuals,
        disagreeing: own.disagreeing,
        wasDoubted: (wasDoubted && !isNext) || undefined,
        silence: own.doubted && seconds > 0 ? { seconds, place: read.mean && placeOf(read.mean) } : undefined,
        zone,
      };
    });
  }

  zoneSeconds(targets: Iterable<string>): RunData['zoneSeconds'] {
    return [...targets].flatMap((target) =>
      [...(this.histories.get(target)?.zoneSteps ?? [])].map(([zone, steps]): RunData['zoneSeconds'][number] => [
        target,
        zone,
        steps * this.manifest.stepSeconds,
      ]),
    );
  }

  private positionOf({ answer }: TargetRecord): Gaussian | undefined {
    return answer && positionOf(answer, this.manifest.dimensions);
  }
}
