import { InputError } from '../../errors.js';
import type { ConsensusContext, Needs } from '../consensus/consensus.js';
import { addToLog, type Journal, messagingFor } from '../consensus/messaging.js';
import { userConsensus } from '../consensus/module-consensus.js';
import { Neighbourhood } from '../consensus/neighbourhood.js';
import { Network, type SumWatcher } from '../consensus/network.js';
import { FULL_REALS, shortReals } from '../consensus/packing.js';
import { consensusKindFor } from '../consensus/table.js';
import type { SumModule } from '../consensus/user-sum.js';
import type { Member } from '../estimation/context.js';
import type { FilterContext, FilterKind } from '../filters/filter.js';
import { FILTERS } from '../filters/table.js';
import { type FilterModule, userFilter } from '../filters/user-filter.js';
import { withRest } from '../math/gaussian.js';
import { randomStream } from '../math/random.js';
import { Detecting } from '../models/detection.js';
import type { Measurement } from '../models/measurement.js';
import type { Motion } from '../models/motion.js';
import { withOdometry } from '../models/odometry.js';
import { ScalarMeasurement } from '../models/scalar-measurement.js';
import { SourceSum } from '../models/source-sum.js';
import { LIKELIHOODS, MEASUREMENTS, MOTIONS } from '../models/table.js';
import { type MeasurementModel, UserMeasurement } from '../models/user-measurement.js';
import { type MotionModel, userMotion } from '../models/user-motion.js';
import type { Briefing, SensorSpec, SharedSettings } from './briefing.js';
import { isShort, WIDTHS } from './precision.js';

/** Users' modules by path, already loaded and checked. */
export type Modules = ReadonlyMap<string, unknown>;

export function measurementFor(
  spec: Omit<SensorSpec, 'readingSize'>,
  modules: Modules,
  { origin, sources, dimensions, detection }: Pick<SharedSettings, 'origin' | 'sources' | 'dimensions' | 'detection'>,
): Measurement {
  const module = modules.get(spec.model) as MeasurementModel | undefined;
  const single = module
    ? new UserMeasurement(spec.model, module, spec, origin)
    : (LIKELIHOODS[spec.model]?.create(spec.parameters) ??
      new ScalarMeasurement(MEASUREMENTS[spec.model], spec.parameters));
  if (sources === 1) return detection ? new Detecting(single, detection, dimensions) : single;
  if (single.additive) return new SourceSum(single, single.additive, sources);
  throw new InputError(
    `${spec.model}: with several sources it must export expected and covariance, since their signals are added`,
  );
}

function motionFor({ learning, motion, origin }: SharedSettings, modules: Modules): Motion {
  const module = modules.get(motion.model) as MotionModel | undefined;
  const plain = module ? userMotion(motion.model, module, motion, origin) : MOTIONS[motion.model].create(motion);
  return learning.hasOdometry ? withOdometry(plain, motion) : plain;
}

export function filterKindFor({ filter }: SharedSettings, modules: Modules): FilterKind {
  const module = modules.get(filter.name) as FilterModule | undefined;
  return module ? userFilter(filter.name, module) : FILTERS[filter.name];
}

export const emptyJournal = (): Journal => ({ phases: [], fields: {} });

export function networkFor(
  briefing: Briefing,
  modules: Modules,
  needs: Needs,
  notify: (message: string) => void,
  watcher?: SumWatcher,
  journal = emptyJournal,
): Network {
  const { index, neighbours, rank, shared } = briefing;
  const { consensus: settings, precision } = shared;
  const neighbourhood = new Neighbourhood(index, neighbours, shared.sensorCount, notify);
  const context: ConsensusContext = {
    neighbourhood,
    settings,
    rank,
    tools: () => sumTools(briefing, neighbourhood, journal),
  };
  const consensus =
    consensusKindFor(needs, settings.method)?.create(context) ??
    userConsensus(modules.get(settings.method) as SumModule, context);
  return new Network(
    neighbourhood,
    consensus,
    isShort(precision) ? shortReals(8 * WIDTHS[precision]) : FULL_REALS,
    watcher,
  );
}

function sumTools(
  { index, neighbourIds, self, shared }: Briefing,
  around: Neighbourhood,
  journal: () => Journal,
): ReturnType<ConsensusContext['tools']> {
  const { method, parameters = {} } = shared.consensus;
  const messaging = messagingFor(method, around, { id: self.id, neighbourIds }, !shared.tags);
  return {
    id: self.id,
    get neighbours() {
      return messaging.neighbours;
    },
    get size() {
      return around.size;
    },
    get degrees() {
      // A neighbour whose degree never arrived has at least this sensor.
      return around.linked.map((place) => around.degrees[place] || 1);
    },
    log: (fields) => addToLog(method, journal(), fields),
    exchange: messaging.exchange,
    parameters,
    random: randomStream(shared.seed, 'sum', index),
    sharedRandom: (name) => randomStream(shared.seed, 'shared', 'sum', name),
  };
}

export function contextFor(
  { shared, self, index, everyone, neighbourIds }: Briefing,
  modules: Modules,
  network: Network,
  warn: (message: string) => void,
  journal = emptyJournal,
): FilterContext {
  const { seed, sources, restMean = [] } = shared;
  const motion = motionFor(shared, modules);
  const prior = withRest(shared.prior, motion.restVariances);
  const memberFor = (spec: SensorSpec, k: number): Member => ({
    index: k,
    measurement: measurementFor(spec, modules, shared),
    builtIn: Object.hasOwn(MEASUREMENTS, spec.model) ? { index: k, ...spec } : undefined,
  });
  return {
    settings: shared.filter,
    names: { id: self.id, neighbourIds },
    modules,
    origin: shared.origin,
    home: self.position,
    journal,
    dimensions: shared.dimensions,
    sources,
    tags: shared.tags,
    offsets: new Map(),
    network,
    metropolisRounds: shared.consensus.metropolisRounds,
    ...memberFor(self, index),
    motion,
    motionSettings: shared.motion,
    learning: shared.learning,
    reviews: shared.learning.monitors,
    area: shared.area,
    prior: { ...prior, mean: prior.mean.map((value, i) => restMean[i - shared.dimensions] ?? value) },
    // A spread that gains a key has a hidden class of its own, so the keys that copies will set are here already.
    memory: undefined,
    rejoins: undefined,
    field: shared.field,
    moving: shared.moving,
    everyone: everyone?.map((spec, k) => Object.assign(memberFor(spec, k), spec)),
    random: randomStream(seed, 'filter', index),
    sharedRandom: (...name) => randomStream(seed, 'shared', ...name),
    warn,
  };
}
