import { InputError } from '../errors.js';
import type { FilterKind } from '../filters/filter.js';
import { FILTERS } from '../filters/table.js';
import { USER_FILTER } from '../filters/user-filter.js';
import { termCount } from '../math/polynomial.js';
import { MEASUREMENTS, MOTIONS } from '../models/table.js';
import type { CheckedScenario } from './schema.js';

type Filled<T, Key extends keyof T> = T & { [K in Key]-?: NonNullable<T[K]> };

/** A scenario with every default filled in, and its paths absolute. */
export interface Scenario extends CheckedScenario {
  motion: Filled<CheckedScenario['motion'], 'sigma'>;
  prior: Filled<CheckedScenario['prior'], 'covers' | 'velocitySigma'>;
  filter: Filled<CheckedScenario['filter'], 'guardRadius' | 'weights'>;
  consensus: Filled<CheckedScenario['consensus'], 'rounds'>;
}

export const PAPER_STEPS = 200;
export const PAPER_ROUNDS = 15;

/** What is known of a filter without loading it. */
export function filterTraits(name: string): Omit<FilterKind, 'create'> {
  return FILTERS[name] ?? USER_FILTER;
}

/** Fills the defaults that depend on other keys, and refuses keys that contradict each other. */
export function resolveScenario(checked: CheckedScenario): Scenario {
  const { measurement, motion, prior, filter, consensus, recording } = checked;
  const diffuses = motion.model === 'random-walk';
  const scenario: Scenario = {
    ...checked,
    steps: checked.steps ?? (recording ? undefined : PAPER_STEPS),
    measurement: { ...defined(measurement), ...MEASUREMENTS[measurement.model]?.defaults, ...defined(measurement) },
    motion: { ...motion, sigma: motion.sigma ?? MOTIONS[motion.model]?.defaultSigma ?? 1 },
    prior: {
      ...prior,
      covers: prior.covers ?? (recording ? 'field' : 'start'),
      velocitySigma: prior.velocitySigma ?? (recording ? 0.3 : 0.2236),
    },
    filter: {
      ...filter,
      guardRadius: filter.guardRadius ?? (filter.guards && measurement.model === 'amplitude' ? 1 : 0),
      weights:
        filter.weights ?? (!diffuses ? 'predicted' : !filter.guards ? 'ancestor' : recording ? 'predicted' : 'auto'),
    },
    consensus: {
      ...consensus,
      rounds:
        consensus.rounds ??
        (consensus.method === 'metropolis' && !filterTraits(filter.name).rounds ? PAPER_ROUNDS : 'auto'),
    },
  };
  checkFilter(scenario);
  checkWorld(scenario);
  checkFaults(scenario);
  return scenario;
}

function defined<T extends object>(keys: T): T {
  return Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined)) as T;
}

function checkFilter({ filter, dimensions, motion }: Scenario): void {
  const terms = termCount(dimensions, filter.degree);
  if (filterTraits(filter.name).fits && filter.particles < terms) {
    throw new InputError(
      `filter.particles is ${filter.particles}, fewer than the ${terms} coefficients of filter.degree ${filter.degree}`,
    );
  }
  if (filter.weights === 'ancestor' && motion.model !== 'random-walk') {
    throw new InputError('filter.weights is ancestor, which needs the transition density of motion.model random-walk');
  }
}

function checkWorld({ recording, prior, dimensions, target }: Scenario): void {
  if (prior.mean && prior.mean.length !== dimensions) {
    throw new InputError(`prior.mean has ${prior.mean.length} coordinates: dimensions is ${dimensions}`);
  }
  if (recording && prior.covers === 'start') {
    throw new InputError('prior.covers is start, but a recording has no known start: give prior.mean and prior.sigma');
  }
  if (recording && target.jumps.length > 0)
    throw new InputError('target.jumps needs a simulated target, not a recording');
}

function checkFaults({ faults }: Scenario): void {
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
