import type { ConsensusSettings } from '../consensus/consensus.js';
import type { LearningPlan } from '../estimation/plan.js';
import type { FilterSettings, TagSettings } from '../filters/filter.js';
import type { Gaussian } from '../math/gaussian.js';
import type { Vector } from '../math/matrix.js';
import type { Polygon } from '../math/polygon.js';
import type { DetectionSettings } from '../models/detection.js';
import type { ModelParameters } from '../models/measurement.js';
import type { MotionSettings } from '../models/motion.js';
import type { Precision } from './precision.js';

export interface SensorSpec {
  id: string;
  /** Where it starts, relative to `origin`. */
  position: Vector;
  /** A built-in model's name or a module's path. */
  model: string;
  parameters: ModelParameters;
  /** The keys among them that nobody set, and that it is to learn. */
  learned: readonly string[];
  /** Components in one of its readings. */
  readingSize: number;
}

/** What every sensor is told alike. */
export interface SharedSettings {
  seed: number;
  sensorCount: number;
  /** Of all sources' positions together. */
  dimensions: number;
  sources: number;
  tags?: TagSettings;
  /** The prior mean of the state's components after the position, as far as it is given. */
  restMean?: Vector;
  /** The field's centre in the user's coordinates, with a z of 0. Everything inside is relative to it. */
  origin: Vector;
  /** The position before step 1, and a position anywhere among the sensors. */
  prior: Gaussian;
  field: Gaussian;
  /** Where the target stays. */
  area?: Polygon;
  detection?: DetectionSettings;
  learning: LearningPlan;
  moving: boolean;
  precision: Precision;
  radio: string;
  motion: MotionSettings & { model: string; parameters: ModelParameters };
  filter: FilterSettings;
  consensus: ConsensusSettings;
}

/** All that a sensor's filter is told before it starts. Plain data, so that it can be sent. */
export interface Briefing {
  shared: SharedSettings;
  index: number;
  self: SensorSpec;
  /** Its claim to be the root of a spanning tree: 0 for a fusion centre, and else more the further it is from the middle. */
  rank: number;
  /** The neighbours' indices, in rising order. */
  neighbours: readonly number[];
  neighbourIds: readonly string[];
  /** Only for a filter that is sent raw readings. */
  everyone?: readonly SensorSpec[];
}
