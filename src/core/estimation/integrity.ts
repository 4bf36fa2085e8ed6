// Decides whether a step is trusted, and has the test that calls for a search. `estimator.ts` says when one is due.

import { clamp } from '../math/recent.js';

/**
 * Why a step is not trusted. Readings no longer fix the position, they do not fit it, or they fit only with parameters
 * that no device has. Or another place fits about as well, such as a mirror image. Or most readings are being dropped,
 * or the sensors' sums are far from agreeing. Or two sensors seem to have each other's position, a particle
 * filter's weights have collapsed, or what were called amplitudes fit as ranges.
 */
export const DOUBTS = [
  'coasting',
  'misfit',
  'implausible',
  'rival',
  'starved',
  'consensus',
  'swap',
  'collapse',
  'ranges',
] as const;
export type Doubt = (typeof DOUBTS)[number];

/** Both of Page's cumulative sums here raise their alarm at this many votes: at once if all of four sensors disagree. */
export const ALARM = 3;
/** A track that did not fit for this share of its recent past is in doubt even while it fits, as a wrong one will at times. */
export const BAD_RECORD = 0.25;
/** With one sensor to spare, a wrong place may fit every reading, so far less is put up with. It grows with their square. */
const BAD_RECORD_OF_ONE_SPARE = 0.05;
/** The record of a track that has jumped to suit one sensor, whose dissent is a mean over so many steps. */
const RECORD_AFTER_JUMP = 0.2;
const DISSENT_STEPS = 3;
const ONE_SUSPECT = { least: 0.4, most: 1.3 };
/** This share of the sensors may be suspect by chance. */
const CHANCE_SHARE = 0.05;
/** No larger deficit of votes is kept, so trust is earned back in a bounded number of steps. */
export const MOST_DEFICIT = 32;
/** A track's record is of about this many steps, and suspects that a search has left are put up with for as long. */
export const RECORD_STEPS = 200;
const TOLERANCE_STEPS = 200;

export interface Symptoms {
  isStarved?: boolean;
  isFarFromAgreeing?: boolean;
  isCoasting: boolean;
  isPlausible: boolean;
  hasRival: boolean;
  hasSwap?: boolean;
  areRanges?: boolean;
  /** The sensors that hear the target, beyond those that fix its position. */
  spare?: number;
}

/** Any few sensors agree with some position, so those that agree must outnumber the rest by as many as fix one. */
export function quorumMargin(heard: number, suspects: number, fixes: number): number {
  return heard - 2 * suspects - fixes + 0.5;
}

/** An undetected fault moves the answer by about this many deviations, for each unit of its chance and per spare sensor. */
const UNDETECTED_DEVIATIONS = 150;
const MOST_CORRELATED = 1.5;

/**
 * The factor by which the reported covariance allows for a fault that no residual shows, as a protection level does in
 * RAIM. Two faulty sensors can hide each other, and then even the readings that pass for sound have errors that last.
 */
export function protectionFactor(errors: { soundness: number; correlated: number }, spare: number): number {
  const chanceOfTwo = (1 - errors.soundness) ** 2;
  return 1 + ((UNDETECTED_DEVIATIONS * chanceOfTwo * Math.min(errors.correlated, MOST_CORRELATED)) / spare) ** 2;
}

export class IntegrityMonitor {
  /** The last vote was lost, and so were enough before it. */
  isSlipping = false;
  private deficit = 0;
  private record = 0;
  private suspects = 0;
  /** The track had no rival when its sensors last agreed. A sensor that only settles which is right is no suspect. */
  private wasAlone = true;

  get hasBadRecord(): boolean {
    return this.record > BAD_RECORD;
  }

  /** Takes the margin by which the sensors that agree won a step's vote. */
  count(margin: number): void {
    this.deficit = Math.max(0, Math.min(this.deficit - margin, MOST_DEFICIT));
    this.isSlipping = margin < 0 && this.deficit > 1;
  }

  /**
   * Once in each step. A target that jumps makes all sensors disagree. If only one did, and the track has jumped to a place
   * that suits it too, that sensor may as well have moved, and one spare sensor cannot tell which.
   */
  noteTrack(hasJumped: boolean, suspects: number, spare: number): void {
    const wasOfOne = this.suspects > ONE_SUSPECT.least && this.suspects < ONE_SUSPECT.most;
    if (hasJumped && wasOfOne && this.wasAlone && spare === 1) this.record = Math.max(this.record, RECORD_AFTER_JUMP);
    this.suspects += (suspects - this.suspects) / DISSENT_STEPS;
  }

  /** Once in each step. */
  doubt({
    isStarved,
    isFarFromAgreeing,
    isCoasting,
    isPlausible,
    hasRival,
    hasSwap,
    areRanges,
    spare = Infinity,
  }: Symptoms): Doubt | undefined {
    if (this.suspects < ONE_SUSPECT.least) this.wasAlone = !hasRival;
    if (isStarved) return 'starved';
    if (isFarFromAgreeing) return 'consensus';
    if (isCoasting) return 'coasting';
    const fault = !isPlausible ? 'implausible' : this.deficit > ALARM ? 'misfit' : undefined;
    this.record += (Number(fault !== undefined) - this.record) / RECORD_STEPS;
    if (hasSwap) return 'swap';
    if (areRanges) return 'ranges';
    const tolerated = Math.min(BAD_RECORD, BAD_RECORD_OF_ONE_SPARE * spare * spare);
    return fault ?? (hasRival ? 'rival' : this.record > tolerated ? 'misfit' : undefined);
  }
}

/** Sums up the suspects beyond those that the last search left, and calls for another. */
export class DivergenceTest {
  private excess = 0;
  private tolerated = 0;

  /** More than one sensor's worth of new suspects has come up. */
  get isRising(): boolean {
    return this.excess > 1;
  }

  isMet(suspects: number, sensors: number): boolean {
    // Suspects are put up with less and less, and not once they have gone.
    this.tolerated = Math.min(this.tolerated * (1 - 1 / TOLERANCE_STEPS), suspects + ALARM / 2);
    this.excess = Math.max(0, this.excess + suspects - this.tolerated - Math.min(CHANCE_SHARE * sensors, ALARM / 2));
    return this.excess > ALARM;
  }

  restart(suspects: number): void {
    this.excess = 0;
    this.tolerated = suspects;
  }
}

/** A fade is a fall to this share of the usual readings, which are a mean over so many steps. */
const FADED_SHARE = 0.25;
const USUAL_STEPS = 50;
/** The logarithm of the odds at which a fade is believed. */
const FADE_ODDS = 6;

/** A signal that fades at all receivers may be in a pocket, or leaving. Page's sum for a Poisson rate tells when readings thin out. */
export class FadeTest {
  isMet = false;
  private usual = 0;
  private steps = 0;
  private logOdds = 0;

  /** Takes how many sensors had a reading in one step. */
  count(fresh: number, sensors: number): void {
    // Sensors that all read at once leave a gap that is no fade.
    const threshold = Math.max(FADE_ODDS, sensors);
    const evidence = fresh * Math.log(FADED_SHARE) + (1 - FADED_SHARE) * this.usual;
    this.logOdds = clamp(this.logOdds + evidence, 0, threshold + FADE_ODDS);
    this.usual += (fresh - this.usual) / Math.min(++this.steps, USUAL_STEPS);
    this.isMet = this.logOdds > threshold;
  }
}

/**
 * The flag of the network's answer. Sensors that learn all come to the same. Those that go by their own residuals may
 * not, and then one alone among several is taken to be at fault itself.
 */
export function doubtOfAll(doubts: ReadonlyArray<Doubt | undefined>): Doubt | undefined {
  const raised = doubts.filter((doubt) => doubt !== undefined);
  const isShared = 2 * raised.length >= doubts.length || raised.length > Math.max(1, CHANCE_SHARE * doubts.length);
  return isShared ? raised[0] : undefined;
}
