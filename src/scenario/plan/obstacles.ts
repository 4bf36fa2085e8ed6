// What the scenario's keys allow, but its sensors do not. `refusals.ts` has what the keys alone rule out.

import { consensusKindFor } from '../../core/consensus/table.js';
import type { LearningPlan } from '../../core/estimation/plan.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import { WIDTHS } from '../../core/peer/precision.js';
import { InputError } from '../../errors.js';
import { targetColumn } from '../recording-keys.js';
import { filterTraits, hasVelocity, isPolynomial, type Scenario } from './defaults.js';
import { type Roster, valueCount } from './roster.js';

/** A survey has every sensor store every link, which grows with the square of the network. */
export const MOST_SURVEYED_SENSORS = 1024;

/** Refuses a network that cannot track with its kinds of reading. */
export function checkKinds({ dimensions, input, recording, sources }: Scenario, roster: Roster, readingSize = 1): void {
  const { models, labels } = roster;
  const [model] = models;
  if (models.every((_, k) => valueCount(roster, k, readingSize) < readingSize)) {
    const takes = MEASUREMENTS[model]?.second ? 'one, or two with an elevation' : 'one';
    throw new InputError(`the readings have ${readingSize} values each, but the ${model} model takes ${takes}`);
  }
  // Differences, arrivals and rates each leave one more thing unknown than the position.
  const needsSpare = labels[0] !== undefined || MEASUREMENTS[model]?.usesVelocity;
  if (needsSpare && models.length <= dimensions && models.every((other) => other === model)) {
    throw new InputError(
      `${model} needs at least ${dimensions + 1} sensors in ${dimensions} dimensions: the network has ${models.length}`,
    );
  }
  if (recording && input.hasOdometry && (sources > 1 || targetColumn(recording) !== undefined)) {
    const several = sources > 1 ? `sources is ${sources}` : 'the readings name their tags';
    throw new InputError(`recording.odometry is the motion of one target, but ${several}`);
  }
}

export function checkSurvey({ consensus, filter, network }: Scenario, sensors: number): void {
  const { needs } = filterTraits(filter.name);
  if (!needs.survey && !consensusKindFor(needs, consensus.method)?.surveys) return;
  const key = needs.survey ? `filter.name ${filter.name}` : `consensus.method ${consensus.method}`;
  if (network.relink) throw new InputError(`${key} learns the links once, and so cannot take network.relink`);
  if (sensors > MOST_SURVEYED_SENSORS)
    throw new InputError(`${key} takes at most ${MOST_SURVEYED_SENSORS} sensors: the network has ${sensors}`);
}

export function checkLearning(scenario: Scenario, learning: LearningPlan): void {
  checkVariables(scenario, learning);
  const { filter } = scenario;
  const part = isPolynomial(filter) ? filter.proposal && 'proposal' : 'basis';
  if (part && filter.name === 'lc-dpf' && !learning.isPlain)
    throw new InputError(
      `filter.${part} replaces a step of the paper's own filter, which is told its model and whose readings depend on the position alone. ${learning.calibrates ? 'Set learn to false' : 'Leave it out'}`,
    );
  // The information in an amplitude spans many orders of magnitude.
  const [{ precision }, shortest] = [scenario.wire, learning.isRelative ? ('float32' as const) : ('int16' as const)];
  if (learning.calibrates && WIDTHS[precision] < WIDTHS[shortest])
    throw new InputError(
      `wire.precision ${precision} has too few digits to learn a calibration of ${learning.model}. Use ${shortest}, or set learn to false`,
    );
}

/** Refuses what cannot take readings that depend on more than the position. */
function checkVariables(
  scenario: Scenario,
  { nuisances, uses, usesVelocity, fieldMetres, hasOdometry }: LearningPlan,
): void {
  const { filter, measurement, motion, sources, wire } = scenario;
  const { model, sigma = 0, speed = MEASUREMENTS.toa.defaults.speed } = measurement;
  const need = nuisances.includes('ping')
    ? 'arrival times'
    : nuisances.includes('reference')
      ? 'time differences'
      : hasOdometry
        ? 'odometry'
        : `readings that depend on ${usesVelocity ? 'the velocity' : uses[0]?.name}`;
  const obstacle = [
    !filterTraits(filter.name).learns &&
      `filter.name ${filter.name} cannot take ${need}. Use lean, lc-dpf, cpf or flooding`,
    sources > 1 && `sources is ${sources}, but ${need} do not add up`,
    hasOdometry &&
      !hasVelocity(scenario) &&
      `motion.model ${motion.model} has no velocity, which is needed for ${need}. Use auto or constant-velocity`,
    nuisances.includes('ping') &&
      wire.precision !== 'float64' &&
      `wire.precision ${wire.precision} has too few digits for arrival times. Use float64`,
    model === 'toa' &&
      sigma * speed > fieldMetres &&
      `measurement.sigma is ${sigma}, which is longer than the signal takes to cross the field. For toa it is in seconds`,
  ].find(Boolean);
  if ((nuisances.length + uses.length > 0 || hasOdometry) && obstacle) throw new InputError(obstacle);
}
