import type { Needs } from '../consensus/consensus.js';
import type { Exchange } from '../consensus/exchange.js';
import type { Journal, Names } from '../consensus/messaging.js';
import type { Network } from '../consensus/network.js';
import type { EstimationContext, Member } from '../estimation/context.js';
import type { Estimate } from '../estimation/estimate.js';
import type { TrackMemory } from '../estimation/memory.js';
import type { Gaussian } from '../math/gaussian.js';
import { trace, type Vector } from '../math/matrix.js';
import type { Random } from '../math/random.js';
import type { Observation } from '../models/measurement.js';

/** How `dpf-2` combines the sensors' posteriors. */
export const FUSION_RULES = ['increments', 'average', 'product'] as const;
export type FusionRule = (typeof FUSION_RULES)[number];

/** The scenario's `filter` keys, as every sensor is told them. */
export interface FilterSettings {
  name: string;
  particles: number;
  degree: number;
  /** Without these the filter is the paper's. */
  basis?: string;
  spacing?: number;
  keep?: number;
  proposal?: string;
  fusion?: FusionRule;
  guards: boolean;
  guardRadius: number;
  weights: 'auto' | 'ancestor' | 'predicted';
  frame: 'fixed' | 'following';
  parameters?: Readonly<Record<string, unknown>>;
}

/** Every sensor's model, for the filters that are sent raw readings. */
export type Everyone = ReadonlyArray<Member & { position: Vector; readingSize: number }>;

export interface TagSettings {
  /** How many are tracked at once, and for how many steps after a tag's last reading. */
  most: number;
  silenceSteps: number;
}

/** All that a filter may know. */
export interface FilterContext extends EstimationContext, Member {
  settings: FilterSettings;
  names: Names;
  /** Users' modules by path, and where a filter's zero lies in the user's coordinates. */
  modules: ReadonlyMap<string, unknown>;
  origin: Vector;
  /** Where the sensor starts. */
  home: Vector;
  journal(): Journal;
  tags?: TagSettings;
  network: Network;
  /** The rounds of a plain averaging sum. */
  metropolisRounds: number;
  /** Whether any sensor moves. */
  moving: boolean;
  everyone?: Everyone;
  /** A stream that every sensor can make for itself and get the same numbers from. */
  sharedRandom(...name: ReadonlyArray<string | number>): Random;
}

/** A prediction with this share of the field's variance is too wide for any one linear or Gaussian view of a reading. */
const WIDE_SHARE = 0.02;

export function isWide(position: Gaussian, { field }: FilterContext): boolean {
  return trace(position.covariance) > WIDE_SHARE * trace(field.covariance);
}

/** One sensor's filter: plain computation, with no socket, clock or file. */
export interface Filter {
  /** Ends with nothing on a sensor that only passes readings on. */
  step(observation: Observation, step: number): Exchange<Estimate | undefined>;
  /** What it has learned, for `context.memory` after a restart. */
  save?(): TrackMemory | undefined;
}

export interface FilterKind {
  /** The filter starts from `context.prior`. A sensor that rejoins makes a new one, with its neighbours' track there. */
  create(context: FilterContext): Filter;
  /** Its own rounds before step 1. */
  setUp?(context: FilterContext): Exchange<void>;
  /** What set-up must learn for it. */
  needs: Needs;
  /** Its consensus method, if that is not the paper's by default. */
  method?: 'auto';
  /** Metropolis rounds for a network of this size, if the filter's default is not the paper's 15. */
  rounds?(sensors: number): number;
  /** It can weigh by a learned model, and by readings that depend on more than the position. */
  learns?: boolean;
  /** It can track several sources. */
  separates?: boolean;
  /** It fits polynomials, and so needs a particle for each coefficient. */
  fits?: boolean;
  /** How many particles it has by default, if not the paper's 200. */
  particles?: number;
  /** The reals that it holds for each particle, in the plane. */
  particleReals?: number;
  /** Who is told every sensor's model. */
  allModelsAt?: 'centre' | 'every sensor';
}
