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
export type { Incoming, Outgoing, SetUpTools, Talk } from './core/consensus/messaging.js';
export type { SumModule, SumTools, UserSum } from './core/consensus/user-sum.js';
export type { BasisModule } from './core/filters/user-basis.js';
export type { FilterModule } from './core/filters/user-filter.js';
export type { ProposalModule } from './core/filters/user-proposal.js';
export type { FilterTools, StepInput } from './core/filters/user-tools.js';
export type { Gaussian } from './core/math/gaussian.js';
export type { Random } from './core/math/random.js';
export type { MeasurementModel, ReadingMoment, SensorView } from './core/models/user-measurement.js';
export type { MotionModel } from './core/models/user-motion.js';
export { InputError, RunError } from './errors.js';
export type { StudyResult, StudySummary } from './results/store/study-format.js';
export type { RunSummary } from './results/store/summary.js';
export type { ScenarioInput } from './scenario/schema.js';
export type { TargetModule, TargetTools } from './sources/simulation/target.js';
