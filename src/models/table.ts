import { amplitude } from './amplitude.js';
import { bearing } from './bearing.js';
import { constantVelocity } from './constant-velocity.js';
import type { ScalarModel } from './measurement.js';
import type { MotionKind } from './motion.js';
import { randomWalk } from './random-walk.js';
import { range } from './range.js';
import { rssi } from './rssi.js';

export const MEASUREMENTS: Readonly<Record<string, ScalarModel>> = { amplitude, range, rssi, bearing };

export const MOTIONS: Readonly<Record<string, MotionKind>> = {
  'random-walk': randomWalk,
  'constant-velocity': constantVelocity,
  // The same, with its noise learned.
  auto: constantVelocity,
};
