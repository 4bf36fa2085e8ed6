import type { Exchange } from '../consensus/exchange.js';
import type { Network } from '../consensus/network.js';
import type { Needs } from '../consensus/surroundings.js';
import type { Audit } from '../learning/audit.js';
import type { Pupil } from '../learning/learner.js';
import type { OwnOffset } from '../learning/own-offset.js';
import type { LearningPlan } from '../learning/plan.js';
import type { Gaussian } from '../math/gaussian.js';
import { trace, type Vector } from '../math/matrix.js';
import type { Polygon } from '../math/polygon.js';
import type { Random } from '../math/random.js';
import type { Measurement, Observation } from '../models/measurement.js';
import type { LinearMotion, Motion, MotionSettings } from '../models/motion.js';

/** The scenario's `filter` keys, as every sensor is told them. */
export interface FilterSettings {
  name: string;
  particles: number;
  degree: number;
  guards: boolean;
  guardRadius: number;
  weights: 'auto' | 'ancestor' | 'predicted';
  frame: 'fixed' | 'following';
  parameters?: Readonly<Record<string, unknown>>;
}

/** A sensor whose readings a filter weighs. One with a built-in model is also a pupil. */
export interface Member {
  measurement: Measurement;
  pupil?: Pupil;
}

/** Every sensor's model, for the filters that are sent raw readings. */
export type Everyone = ReadonlyArray<Member & { position: Vector; readingSize: number }>;

export interface TagSettings {
  /** How many are tracked at once, and for how many steps after a tag's last reading. */
  most: number;
  silenceSteps: number;
}

/** All that a filter may know. Positions are relative to the field's centre. */
export interface FilterContext {
  settings: FilterSettings;
  /** Of the position that is tracked. With several `sources` it is all of theirs, one after another. */
  dimensions: number;
  sources: number;
  tags?: TagSettings;
  /** What each sensor has learned of itself, by its index: the best of any tag's, from which a new tag starts. */
  offsets: Map<number, OwnOffset>;
  network: Network;
  measurement: Measurement;
  pupil?: Pupil;
  motion: Motion;
  motionSettings: MotionSettings & { model: string };
  learning: LearningPlan;
  /** Where the target stays. */
  area?: Polygon;
  /** The sensor has restarted, and `prior` is its neighbours' track. */
  rejoins?: boolean;
  /** The state before step 1. */
  prior: Gaussian;
  /** A position that could be anywhere among the sensors. */
  field: Gaussian;
  /** Whether any sensor moves. */
  moving: boolean;
  everyone?: Everyone;
  /** This sensor's own stream. */
  random: Random;
  /** A stream that every sensor can make for itself and get the same numbers from. */
  sharedRandom(...name: ReadonlyArray<string | number>): Random;
  warn(message: string): void;
}

/** A prediction with this share of the field's variance is too wide for any one linear or Gaussian view of a reading. */
const WIDE_SHARE = 0.02;

export function isWide(position: Gaussian, { field }: FilterContext): boolean {
  return trace(position.covariance) > WIDE_SHARE * trace(field.covariance);
}

export interface Estimate {
  state: Gaussian;
  effectiveParticles?: number;
  /** The state comes from a search, and does not follow from the one before. */
  searched?: boolean;
  /** The search gave up a track that the sensors had followed until then. */
  jumped?: boolean;
  /** The motion that led to it. */
  motion?: LinearMotion;
  /** The position as it is reported, where lasting errors make that less sure than the state has it. */
  position?: Gaussian;
  audits?: Audit[];
  /** As far as this sensor alone can tell. */
  trusted?: boolean;
}

/** One sensor's filter: plain computation, with no socket, clock or file. */
export interface Filter {
  /** Ends with nothing on a sensor that only passes readings on. */
  step(observation: Observation, step: number): Exchange<Estimate | undefined>;
  /** Goes on from this state. With it, a filter can be searched for and calibrated: see supervisor.ts. */
  restart?(state: Gaussian, searched: boolean): void;
}

export interface FilterKind {
  /** The filter starts from `context.prior`. A sensor that rejoins makes a new one, with its neighbours' track there. */
  create(context: FilterContext): Filter;
  /** What set-up must learn for it. */
  needs: Needs;
  /** Its consensus method, if that is not the paper's by default. */
  method?: 'auto';
  /** Metropolis rounds for a network of this size, if the filter's default is not the paper's 15. */
  rounds?(sensors: number): number;
  /** It, or the fusion that it runs, has `restart`. */
  learns?: boolean;
  /** It can track several sources. */
  separates?: boolean;
  /** It fits polynomials, and so needs a particle for each coefficient. */
  fits?: boolean;
  /** The reals that it holds for each particle, in the plane. */
  particleReals?: number;
  /** Who is told every sensor's model. */
  allModelsAt?: 'centre' | 'every sensor';
}
