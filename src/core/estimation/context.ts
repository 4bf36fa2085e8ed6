import type { Gaussian } from '../math/gaussian.js';
import type { Polygon } from '../math/polygon.js';
import type { Random } from '../math/random.js';
import type { Measurement } from '../models/measurement.js';
import type { Motion, MotionSettings } from '../models/motion.js';
import type { BuiltIn } from './calibration/learned-model.js';
import type { TrackMemory } from './memory.js';
import type { LearningPlan } from './plan.js';

/** A sensor whose readings a filter weighs. */
export interface Member {
  index: number;
  measurement: Measurement;
  builtIn?: BuiltIn;
}

/** What the estimator may know. Positions are relative to the field's centre. */
export interface EstimationContext {
  /** Of the position that is tracked. With several `sources` it is all of theirs, one after another. */
  dimensions: number;
  sources: number;
  /** What each sensor has learned of its own offset, by its index: the best of any tag's, from which a new tag starts. */
  offsets: Map<number, { mean: number; variance: number }>;
  motionSettings: MotionSettings & { model: string };
  motion: Motion;
  learning: LearningPlan;
  /** The sensors hold their readings against each answer. */
  reviews: boolean;
  /** Where the target stays. */
  area?: Polygon;
  /** The state before step 1. */
  prior: Gaussian;
  /** The sensor has restarted, and `prior` is its neighbours' track. */
  rejoins?: boolean;
  /** A position that could be anywhere among the sensors. */
  field: Gaussian;
  /** What was learned of this target before a restart. */
  memory?: TrackMemory;
  /** This sensor's own stream. */
  random: Random;
  warn(message: string): void;
}
