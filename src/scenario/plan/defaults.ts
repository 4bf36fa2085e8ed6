import type { FilterKind } from '../../core/filters/filter.js';
import { FILTERS } from '../../core/filters/table.js';
import { USER_FILTER } from '../../core/filters/user-filter.js';
import { defaultsOf, MEASUREMENTS, MOTIONS } from '../../core/models/table.js';
import { MODULE_PATH } from '../../core/models/user-code.js';
import type { Trace } from '../../core/peer/recorder.js';
import { deviceOf } from '../devices/table.js';
import { NO_FILE, recordingKeys } from '../recording-keys.js';
import type { CheckedScenario } from '../schema.js';

type Filled<T, Key extends keyof T> = T & { [K in Key]-?: NonNullable<T[K]> };

/** Readings that come as they happen: on a stream, or from a caller of the library, who may give more with them. */
export type LiveInput = { kind: 'stream' } | { kind: 'caller'; moving: boolean; hasOdometry: boolean };

/** Where the readings come from, and what comes with them. */
export interface Input {
  kind: 'simulation' | 'files' | LiveInput['kind'];
  /** The sensors' positions change. */
  moving: boolean;
  hasOdometry: boolean;
  /** The readings are real, and `measurement.model` is only the simulation's. The sensors file must then name every model. */
  lacksModel: boolean;
}

/** A scenario with its paths absolute and its defaults filled in, but for those that are learned or follow from the layout. */
export interface Scenario extends Filled<CheckedScenario, 'learn'> {
  /** It follows from the keys and the command, and is no key itself. */
  input: Input;
  measurement: Filled<CheckedScenario['measurement'], 'model'>;
  motion: Filled<CheckedScenario['motion'], 'model'>;
  prior: Filled<CheckedScenario['prior'], 'covers'>;
  filter: Filled<CheckedScenario['filter'], 'name' | 'particles' | 'weights'>;
  consensus: Filled<CheckedScenario['consensus'], 'method' | 'rounds'>;
}

export const SIMULATED_VELOCITY_SIGMA = 0.2236;
export const RECORDED_VELOCITY_SIGMA = 0.3;
export const PAPER_STEPS = 200;
export const PAPER_ROUNDS = 15;
const PAPER_MODEL = 'amplitude';
const PAPER_PARTICLES = 200;

/** The first step, and every fiftieth up to twenty in all. */
const USUAL_TRACE = Array.from({ length: 20 }, (_, n) => 50 * n || 1);

export function traceOf({ log: { level, trace } }: Scenario): Trace {
  return level === 'debug' ? 'all' : (trace ?? (level === 'info' ? USUAL_TRACE : []));
}

export function isPolynomial({ basis = 'polynomial' }: Scenario['filter']): boolean {
  return basis === 'polynomial';
}

/** What is known of a filter without loading it. */
export function filterTraits(name: string): Omit<FilterKind, 'create'> {
  return FILTERS[name] ?? USER_FILTER;
}

/** The motion is built in, and its state has a velocity after the position. */
export function hasVelocity({ motion }: Scenario): boolean {
  return motion.model === 'auto' || motion.model === 'constant-velocity';
}

/** Live readings take a recording's place, so the files that they replace are left alone. */
function withLiveInput(checked: CheckedScenario, { kind }: LiveInput): CheckedScenario {
  const { measurement, network } = checked;
  const given = checked.recording ?? recordingKeys.parse({});
  const { start, truth, truthColumns, odometry, ...keys } = given;
  const recording = { ...keys, readings: NO_FILE };
  if (kind === 'caller') return { ...checked, recording, network: { ...network, paths: undefined } };
  // With no sensors and no readings of the user's, this is the paper's field, whose readings `play` simulates.
  const isPaper = !network.sensors && given.readings === NO_FILE && !given.pattern && !given.format;
  return {
    ...checked,
    recording: { ...recording, odometry },
    measurement: { ...measurement, model: measurement.model ?? (isPaper ? PAPER_MODEL : undefined) },
  };
}

/** Fills the defaults that depend on other keys, or on where the readings come from. */
export function withDefaults(given: CheckedScenario, live?: LiveInput): Scenario {
  const checked = live ? withLiveInput(given, live) : given;
  const { motion, network, prior, consensus, recording } = checked;
  const named = checked.measurement.model ?? deviceOf(recording)?.model;
  const input: Input = {
    kind: recording ? 'files' : 'simulation',
    moving: network.paths !== undefined,
    hasOdometry: recording?.odometry !== undefined,
    lacksModel: recording !== undefined && !named,
    ...live,
  };
  const measurement = { model: named ?? PAPER_MODEL, ...defined(checked.measurement) };
  const filter = { name: recording ? 'lean' : 'lc-dpf', ...defined(checked.filter) };
  const learn = checked.learn ?? recording !== undefined;
  const learns = learn && filterTraits(filter.name).learns === true;
  const isPlain = !learns || motion.sigma !== undefined || filter.weights === 'ancestor';
  const needsVelocity = MEASUREMENTS[measurement.model]?.usesVelocity || input.hasOdometry;
  const model = motion.model ?? (isPlain && !needsVelocity ? 'random-walk' : 'auto');
  const learnsMotion = motion.sigma === undefined && (model === 'auto' || (learns && Object.hasOwn(MOTIONS, model)));
  // With several sources only the motion is learned.
  const defaults =
    learns && checked.sources === 1
      ? {}
      : { outliers: 0, ...defaultsOf(measurement.model, defined({ speed: measurement.speed })) };
  const velocitySigma = !recording ? SIMULATED_VELOCITY_SIGMA : learnsMotion ? undefined : RECORDED_VELOCITY_SIGMA;
  const usualMethod = (consensus.rounds ?? 'auto') === 'auto' ? filterTraits(filter.name).method : undefined;
  const method = consensus.method ?? usualMethod ?? 'metropolis';
  return {
    ...checked,
    input,
    learn,
    steps: checked.steps ?? (recording ? undefined : PAPER_STEPS),
    measurement: { ...defined(measurement), ...defaults, ...defined(measurement) },
    motion: { ...motion, model, sigma: learnsMotion ? undefined : (motion.sigma ?? MOTIONS[model]?.defaultSigma ?? 1) },
    prior: {
      ...prior,
      covers: prior.covers ?? (recording || MODULE_PATH.test(checked.target.model ?? '') ? 'field' : 'start'),
      velocitySigma: prior.velocitySigma ?? velocitySigma,
    },
    filter: {
      name: filter.name,
      particles: filterTraits(filter.name).particles ?? PAPER_PARTICLES,
      ...(defined(filter) as Omit<typeof filter, 'name' | 'particles'>),
      weights:
        filter.weights ??
        (model !== 'random-walk' ? 'predicted' : !filter.guards ? 'ancestor' : recording ? 'predicted' : 'auto'),
    },
    consensus: {
      ...defined(consensus),
      method,
      rounds:
        consensus.rounds ?? (method === 'metropolis' && !filterTraits(filter.name).rounds ? PAPER_ROUNDS : 'auto'),
    },
  };
}

function defined<T extends object>(keys: T): T {
  return Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined)) as T;
}
