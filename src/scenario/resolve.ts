import { CONSENSUS_METHODS } from '../consensus/table.js';
import { deviceOf } from '../devices/table.js';
import { InputError } from '../errors.js';
import type { FilterKind } from '../filters/filter.js';
import { FILTERS } from '../filters/table.js';
import { USER_FILTER } from '../filters/user-filter.js';
import { surfaceOf } from '../math/polygon.js';
import { termCount } from '../math/polynomial.js';
import { defaultsOf, isBuiltIn, MEASUREMENTS, MOTIONS } from '../models/table.js';
import { targetColumn } from './recording-keys.js';
import { type CheckedScenario, MODULE_PATH } from './schema.js';

type Filled<T, Key extends keyof T> = T & { [K in Key]-?: NonNullable<T[K]> };

/** A scenario with its paths absolute and its defaults filled in, but for those that are learned or follow from the layout. */
export interface Scenario extends Filled<CheckedScenario, 'learn'> {
  measurement: Filled<CheckedScenario['measurement'], 'model'>;
  /** The readings are real, and `measurement.model` is only the simulation's. The sensors file must then name every model. */
  lacksModel?: true;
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

/** What is known of a filter without loading it. */
export function filterTraits(name: string): Omit<FilterKind, 'create'> {
  return FILTERS[name] ?? USER_FILTER;
}

/** Nothing is assumed of a module's state. */
export function hasVelocity({ motion }: Scenario): boolean {
  return motion.model === 'auto' || motion.model === 'constant-velocity';
}

/** Fills the defaults that depend on other keys, and refuses keys that contradict each other. */
export function resolveScenario(checked: CheckedScenario): Scenario {
  const { motion, prior, consensus, recording } = checked;
  const named = checked.measurement.model ?? deviceOf(recording)?.model;
  const measurement = { model: named ?? PAPER_MODEL, ...defined(checked.measurement) };
  const filter = { name: recording ? 'lean' : 'lc-dpf', ...defined(checked.filter) };
  const learn = checked.learn ?? recording !== undefined;
  const learns = learn && filterTraits(filter.name).learns === true;
  const isPlain = !learns || motion.sigma !== undefined || filter.weights === 'ancestor';
  const needsVelocity = MEASUREMENTS[measurement.model]?.usesVelocity || recording?.odometry !== undefined;
  const model = motion.model ?? (isPlain && !needsVelocity ? 'random-walk' : 'auto');
  const learnsMotion = motion.sigma === undefined && (model === 'auto' || (learns && Object.hasOwn(MOTIONS, model)));
  // With several sources only the motion is learned.
  const defaults =
    learns && checked.sources === 1
      ? {}
      : { outliers: 0, ...defaultsOf(measurement.model, defined({ speed: measurement.speed })) };
  const velocitySigma = !recording ? SIMULATED_VELOCITY_SIGMA : learnsMotion ? undefined : RECORDED_VELOCITY_SIGMA;
  const usualMethod = typeof consensus.rounds === 'number' ? undefined : filterTraits(filter.name).method;
  const method = consensus.method ?? usualMethod ?? 'metropolis';
  const scenario: Scenario = {
    ...checked,
    ...(recording && !named && { lacksModel: true }),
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
  checkFilter(scenario);
  checkWorld(scenario);
  if (CONSENSUS_METHODS[method]?.addresses && recording && targetColumn(recording) !== undefined)
    throw new InputError(
      `consensus.method ${method} addresses its messages, which tags cannot, since they share their frames`,
    );
  checkSources(scenario);
  checkFaults(scenario);
  return scenario;
}

function defined<T extends object>(keys: T): T {
  return Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined)) as T;
}

function checkFilter({ filter, dimensions, motion, sources }: Scenario): void {
  const terms = termCount(sources * dimensions, filter.degree);
  if (filterTraits(filter.name).fits && filter.particles < terms) {
    throw new InputError(
      `filter.particles is ${filter.particles}, fewer than the ${terms} coefficients of filter.degree ${filter.degree}${sources > 1 ? ` with ${sources} sources. Lower the degree, raise the particles, or use lean` : ''}`,
    );
  }
  if (filter.weights === 'ancestor' && motion.model !== 'random-walk') {
    throw new InputError('filter.weights is ancestor, which needs the transition density of motion.model random-walk');
  }
}

function checkWorld({ recording, prior, dimensions, network, target, area, zones = {} }: Scenario): void {
  const flat = Object.keys(zones).find((name) => !(Math.abs(surfaceOf(zones[name])) > 0));
  if (flat) throw new InputError(`zones.${flat} encloses nothing: list its corners in order, going round it`);
  if (area && !(Math.abs(surfaceOf(area)) > 0)) {
    throw new InputError('area encloses nothing: list its corners in order, going round it');
  }
  if (prior.mean && prior.mean.length !== dimensions) {
    throw new InputError(`prior.mean has ${prior.mean.length} coordinates: dimensions is ${dimensions}`);
  }
  if (recording?.format && recording.pattern)
    throw new InputError('give recording.format or recording.pattern, not both');
  if (recording && prior.covers === 'start') {
    throw new InputError('prior.covers is start, but a recording has no known start: give prior.mean and prior.sigma');
  }
  if (recording && target.jumps.length > 0)
    throw new InputError('target.jumps needs a simulated target, not a recording');
  if (recording && target.model) throw new InputError('target.model needs a simulated target, not a recording');
  if (MODULE_PATH.test(target.model ?? '') && target.jumps.length > 0)
    throw new InputError('target.jumps is for the built-in targets. Let your module jump by itself');
  if (network.relink && network.links)
    throw new InputError('network.relink goes by network.range, so leave network.links out');
  if (network.random && (network.sensors || recording))
    throw new InputError('network.random draws the sensors, so it suits neither network.sensors nor a recording');
}

function checkSources({
  area,
  dimensions,
  filter,
  measurement,
  motion,
  prior,
  recording,
  sources,
  target,
}: Scenario): void {
  const { means } = prior;
  if (means && means.length !== sources)
    throw new InputError(`prior.means has ${means.length} entries: sources is ${sources}`);
  const odd = means?.findIndex(({ length }) => length !== dimensions && length !== 2 * dimensions) ?? -1;
  if (odd >= 0)
    throw new InputError(`prior.means.${odd} must have ${dimensions} numbers, or ${2 * dimensions} with a velocity`);
  if (sources === 1) return;
  const obstacle = [
    !filterTraits(filter.name).separates && `${filter.name} cannot track several. Use lean, lc-dpf, cpf or flooding`,
    measurement.model !== 'amplitude' &&
      isBuiltIn(measurement.model) &&
      `readings of ${measurement.model} do not add up. For tags, set recording.columns.target instead`,
    !Object.hasOwn(MOTIONS, motion.model) && 'a motion model of your own moves one target',
    recording && targetColumn(recording) !== undefined && 'the readings name their tags. Leave sources out',
    prior.mean && 'prior.mean is for one target. Use prior.means',
    (area || target.jumps.length > 0) && 'area and target.jumps are for one target',
  ].find(Boolean);
  if (obstacle) throw new InputError(`sources is ${sources}, but ${obstacle}`);
}

function checkFaults({ faults }: Scenario): void {
  const { burst = Number.POSITIVE_INFINITY } = faults;
  // At least one frame arrives between two bursts.
  const loss = [faults, ...faults.links].find(({ loss }) => loss < 1 && loss / (1 - loss) > burst + 1e-9)?.loss;
  if (loss)
    throw new InputError(
      `faults.burst is ${burst}: with a loss of ${loss} the least is ${Number((loss / (1 - loss)).toPrecision(4))}`,
    );
  for (const [i, { sensor, step, restart }] of faults.crashes.entries()) {
    if (restart !== undefined && restart <= step) {
      throw new InputError(`faults.crashes.${i}.restart is ${restart}: it must be after step ${step}`);
    }
    const overlaps = faults.crashes.some(
      (other, j) => j !== i && other.sensor === sensor && other.step <= step && step <= (other.restart ?? step),
    );
    if (overlaps)
      throw new InputError(`faults.crashes.${i}.step is ${step}, before ${sensor} is back from another crash`);
  }
  for (const [i, { step, heal }] of faults.partitions.entries()) {
    if (heal !== undefined && heal <= step) {
      throw new InputError(`faults.partitions.${i}.heal is ${heal}: it must be after step ${step}`);
    }
  }
}
