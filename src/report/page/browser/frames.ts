// Questions that several parts of the page ask of its frames.

import type { Clock } from '../../../text/clock.js';
import type { MapFrame, Place, RunData, TargetFrame } from '../page-format.js';

export function ownOf(frame: MapFrame, target: string): TargetFrame | undefined {
  return frame.targets.find((each) => each.target === target);
}

/** Where a target is shown. One that nobody reads stays where it was seen, since its track only drifts. */
export function shownPlace(frame: MapFrame, target: string): Place | undefined {
  const own = ownOf(frame, target);
  if (own?.silence) return own.silence.place;
  if (own?.estimate) return [own.estimate[0], own.estimate[1]];
  // The first release stored each sensor's estimate, and no answer.
  const estimates = frame.estimates.filter((estimate) => estimate !== null);
  const mean = (axis: number): number => estimates.reduce((sum, each) => sum + each[axis], 0) / estimates.length;
  return estimates.length > 0 ? [mean(0), mean(1)] : undefined;
}

/** The last frame up to this one that has the target. */
export function lastSeen({ frames, departed }: RunData, frame: MapFrame, target: string): MapFrame | undefined {
  const hasIt = (each: MapFrame): boolean => each.step <= frame.step && ownOf(each, target) !== undefined;
  return frames.findLast(hasIt) ?? departed.find(hasIt);
}

/** The runs of frames in which a target is in doubt or away, each from the index before its first to that of its last. */
export function doubtedSpans({ frames, departed }: RunData, target: string): Array<[from: number, to: number]> {
  const spans: Array<[number, number]> = [];
  let hasCome = departed.some((frame) => ownOf(frame, target));
  for (const [i, frame] of frames.entries()) {
    const own = ownOf(frame, target);
    hasCome ||= own !== undefined && frame.step > 0;
    if (own ? !own.doubted && !own.wasDoubted : !hasCome) continue;
    const last = spans.at(-1);
    if (last?.[1] === i - 1) last[1] = i;
    else spans.push([Math.max(0, i - 1), i]);
  }
  return spans;
}

/** The sums of the last traced step up to this one, or else of the first. */
export function tracedSumsAt({ tracedSums }: RunData, shownStep: number): RunData['tracedSums'] {
  const step = (tracedSums.findLast((sum) => sum.step <= shownStep) ?? tracedSums[0])?.step;
  return tracedSums.filter((sum) => sum.step === step);
}

/** A step's time by the recording's clock. */
export function timeOf({ frames, manifest }: RunData, step: number): number | undefined {
  const near = frames.find((frame) => frame.step >= step && frame.time !== undefined);
  return near?.time === undefined ? undefined : near.time - (near.step - step) * manifest.stepSeconds;
}

export function clockOf({ frames, manifest }: RunData): Clock {
  return { stepSeconds: manifest.stepSeconds, lastTime: frames.at(-1)?.time };
}

/** A simulation's clock only counts its steps. */
export function hasClock({ scenario, frames }: RunData): boolean {
  return /^recording:/m.test(scenario) && frames.at(-1)?.time !== undefined;
}
