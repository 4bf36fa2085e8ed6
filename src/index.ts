// The library's whole surface. Whatever is exported here keeps working in every later release.

export { type RunOptions, run, type StudyOptions, study } from './api/batch.js';
export {
  createNetwork,
  type NetworkOptions,
  type NetworkStep,
  type SensorEstimate,
  type SensorNetwork,
  type StepOptions,
} from './api/network.js';
export type { SensorReading } from './api/readings.js';
export type { Incoming, Outgoing, Talk } from './consensus/messaging.js';
export type { SumModule, SumTools } from './consensus/user-sum.js';
export { InputError, RunError } from './errors.js';
export type { FilterModule, FilterTools, StepInput } from './filters/user-filter.js';
export type { Gaussian } from './math/gaussian.js';
export type { Random } from './math/random.js';
export type { MeasurementModel, ReadingMoment, SensorView } from './models/user-measurement.js';
export type { MotionModel } from './models/user-motion.js';
export type { ScenarioInput } from './scenario/schema.js';
export type { StudyResult, StudySummary } from './store/study-format.js';
export type { RunSummary } from './store/summary.js';
export type { TargetModule, TargetTools } from './world/target.js';
