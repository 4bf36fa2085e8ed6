// Keys that contradict each other. Each message begins with the key that is at fault, whose line the loader adds.

import { CONSENSUS_METHODS } from '../../core/consensus/table.js';
import { surfaceOf } from '../../core/math/polygon.js';
import { termCount } from '../../core/math/polynomial.js';
import { isBuiltIn, MOTIONS } from '../../core/models/table.js';
import { MODULE_PATH } from '../../core/models/user-code.js';
import { InputError } from '../../errors.js';
import { targetColumn } from '../recording-keys.js';
import { filterTraits, isPolynomial, type Scenario } from './defaults.js';

export function checkScenario(scenario: Scenario): void {
  checkFilter(scenario);
  checkBasis(scenario);
  checkWorld(scenario);
  checkConsensus(scenario);
  checkSources(scenario);
  checkFaults(scenario);
}

/** The phases in which the built-in filters sum. */
const SUM_PHASES = [
  'proposal',
  'likelihood',
  'fusion',
  'search',
  'cells',
  'learning',
  'noise',
  'geometry',
  'sensitivity',
  'swap',
];

function checkConsensus({ consensus: { method, rounds }, filter, recording }: Scenario): void {
  if (typeof rounds === 'object') {
    if (method !== 'metropolis')
      throw new InputError(`consensus.rounds gives each phase its own, which consensus.method ${method} cannot take`);
    const hasOwnPhases = MODULE_PATH.test(filter.name) || filter.proposal !== undefined;
    const unknown = Object.keys(rounds).find((phase) => !hasOwnPhases && !SUM_PHASES.includes(phase));
    if (unknown) throw new InputError(`consensus.rounds.${unknown} is no phase. They are ${SUM_PHASES.join(', ')}`);
  }
  if (CONSENSUS_METHODS[method]?.addresses && recording && targetColumn(recording) !== undefined)
    throw new InputError(
      `consensus.method ${method} addresses its messages, which tags cannot, since they share their frames`,
    );
}

function checkBasis({ consensus, filter, recording, wire }: Scenario): void {
  const { basis = 'polynomial', keep, spacing } = filter;
  if (MODULE_PATH.test(basis) && wire.precision !== 'float64')
    throw new InputError(`wire.precision is ${wire.precision}, but the coefficients of your own basis need float64`);
  if (spacing !== undefined && basis !== 'b-spline')
    throw new InputError(`filter.spacing is for filter.basis b-spline, but that is ${basis}`);
  const obstacle =
    keep !== undefined &&
    [
      basis === 'polynomial' &&
        "a polynomial's coefficients cancel each other, so none can be left out. Set filter.basis to b-spline",
      filterTraits(filter.name).fits &&
        consensus.method !== 'metropolis' &&
        `it needs consensus.method metropolis, and not ${consensus.method}`,
      recording && targetColumn(recording) !== undefined && 'tags share their frames, which have no indices',
    ].find(Boolean);
  if (obstacle) throw new InputError(`filter.keep is ${keep}, but ${obstacle}`);
}

function checkFilter({ filter, dimensions, motion, sources }: Scenario): void {
  const terms = termCount(sources * dimensions, filter.degree);
  if (filterTraits(filter.name).fits && isPolynomial(filter) && filter.particles < terms) {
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
  if (odd >= 0 && Object.hasOwn(MOTIONS, motion.model))
    throw new InputError(`prior.means.${odd} must have ${dimensions} numbers, or ${2 * dimensions} with a velocity`);
  if (sources === 1) return;
  const obstacle = [
    !filterTraits(filter.name).separates && `${filter.name} cannot track several. Use lean, lc-dpf, cpf or flooding`,
    measurement.model !== 'amplitude' &&
      isBuiltIn(measurement.model) &&
      `readings of ${measurement.model} do not add up. For tags, set recording.columns.target instead`,
    !Object.hasOwn(MOTIONS, motion.model) && 'a motion model of your own moves one target',
    recording && targetColumn(recording) !== undefined && 'the readings name their tags. Leave sources out',
    !isPolynomial(filter) && `filter.basis ${filter.basis} is of one position`,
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
