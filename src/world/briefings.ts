import { consensusKindFor } from '../consensus/table.js';
import { InputError } from '../errors.js';
import type { LearningPlan } from '../estimation/plan.js';
import { type Gaussian, joined } from '../math/gaussian.js';
import { shapeOf } from '../math/graph.js';
import { diagonal, squaredDistance } from '../math/matrix.js';
import type { Polygon } from '../math/polygon.js';
import type { ModelParameters } from '../models/measurement.js';
import { MEASUREMENTS, MOTIONS } from '../models/table.js';
import type { Briefing, SensorSpec, SharedSettings } from '../peer/briefing.js';
import { targetColumn } from '../scenario/recording-keys.js';
import { filterTraits, hasVelocity, PAPER_ROUNDS, type Scenario } from '../scenario/resolve.js';
import { inMetres } from './corners.js';
import { detectionOf } from './detection.js';
import { type Box, type Layout, relativeTo } from './layout.js';
import { asSource, regionOf } from './region.js';
import { HIGHEST_CEILING_METRES, learningPlan, OUTDOOR_METRES, usualSpeed } from './unknowns.js';

/** A survey has every sensor store every link, which grows with the square of the network. */
export const MOST_SURVEYED_SENSORS = 1024;
/** A polynomial about the field's centre keeps its digits this far out, at the paper's degree. */
const FIXED_FRAME_METRES = 100;

/** An aircraft flies up to this high. */
const SKY_METRES = 15_000;
/** Real sensors that are all this high hang over the target's head. */
const LOWEST_CEILING_METRES = 1.8;
/** The paper's sensors are 10 m apart, and keep quiet within 1 m. */
const GUARD_SHARE = 0.1;
const MOST_GUARD_METRES = 1;

/** A sensor's distance from the field's centre is told apart in this many steps of the diagonal, which fit in a byte. */
const RANKS = 200;

/** What each sensor is told. */
export function brief(
  scenario: Scenario,
  layout: Layout,
  sensors: readonly SensorSpec[],
  monitors: boolean,
  usesVelocity: boolean,
): Briefing[] {
  const { needs, allModelsAt } = filterTraits(scenario.filter.name);
  const surveys = needs.survey || consensusKindFor(needs, scenario.consensus.method)?.surveys;
  const key = needs.survey ? `filter.name ${scenario.filter.name}` : `consensus.method ${scenario.consensus.method}`;
  if (surveys && scenario.network.relink)
    throw new InputError(`${key} learns the links once, and so cannot take network.relink`);
  if (surveys && sensors.length > MOST_SURVEYED_SENSORS) {
    throw new InputError(`${key} takes at most ${MOST_SURVEYED_SENSORS} sensors: the network has ${sensors.length}`);
  }
  const learning = learningPlan(scenario, layout, sensors, monitors, usesVelocity);
  checkVariables(scenario, learning);
  if (learning.calibrates && scenario.wire.precision === 'int8')
    throw new InputError(
      'wire.precision int8 has too few digits to learn a calibration. Use int16, or set learn to false',
    );
  const shared = { ...sharedSettings(scenario, layout, learning), detection: detectionOf(scenario, layout, sensors) };
  const centre = allModelsAt === 'centre' ? shapeOf(layout.firstLinks).centre : -1;
  return sensors.map((self, index) => ({
    shared,
    index,
    self,
    rank:
      index === centre
        ? 0
        : 1 + Math.round((RANKS * Math.hypot(self.position[0], self.position[1])) / shared.learning.fieldMetres),
    neighbours: layout.links[index],
    neighbourIds: layout.links[index].map((other) => sensors[other].id),
    everyone: allModelsAt === 'every sensor' || index === centre ? sensors : undefined,
  }));
}

/** Refuses what cannot take readings that depend on more than the position. */
function checkVariables(scenario: Scenario, { nuisances, usesVelocity, fieldMetres, hasOdometry }: LearningPlan): void {
  const { filter, measurement, motion, sources, wire } = scenario;
  const { model, sigma = 0, speed = MEASUREMENTS.toa.defaults.speed } = measurement;
  const need = nuisances.includes('ping')
    ? 'arrival times'
    : nuisances.includes('reference')
      ? 'time differences'
      : hasOdometry
        ? 'odometry'
        : 'readings that depend on the velocity';
  const obstacle = [
    !filterTraits(filter.name).learns &&
      `filter.name ${filter.name} cannot take ${need}. Use lean, lc-dpf, cpf or flooding`,
    sources > 1 && `sources is ${sources}, but ${need} do not add up`,
    (usesVelocity || hasOdometry) &&
      !hasVelocity(scenario) &&
      `motion.model ${motion.model} has no velocity, which is needed for ${need}. Use auto or constant-velocity`,
    nuisances.includes('ping') &&
      wire.precision !== 'float64' &&
      `wire.precision ${wire.precision} has too few digits for arrival times. Use float64`,
    model === 'toa' &&
      sigma * speed > fieldMetres &&
      `measurement.sigma is ${sigma}, which is longer than the signal takes to cross the field. For toa it is in seconds`,
  ].find(Boolean);
  if ((nuisances.length > 0 || usesVelocity || hasOdometry) && obstacle) throw new InputError(obstacle);
}

function sharedSettings(scenario: Scenario, layout: Layout, learning: LearningPlan): SharedSettings {
  const { seed, sources, motion, filter, consensus, wire, prior, recording, network } = scenario;
  const { field, origin } = layout;
  const dimensions = sources * scenario.dimensions;
  const stepSeconds = recording?.step ?? 1;
  const isTagged = recording && targetColumn(recording) !== undefined;
  const reach = Math.sqrt(squaredDistance(field.high, field.low)) / 2;
  const usualRounds = filterTraits(filter.name).rounds?.(layout.sensors.length) ?? PAPER_ROUNDS;
  const follows = wire.precision !== 'float64' || reach > FIXED_FRAME_METRES;
  const area = scenario.area && inMetres('area', scenario.area, layout).map((corner) => relativeTo(origin, corner));
  const anywhere = covering(withHeights(area ? boxOver(area, field) : field, scenario, layout, 2 * reach));
  return {
    seed,
    sensorCount: layout.sensors.length,
    dimensions,
    origin,
    sources,
    tags: isTagged
      ? { most: scenario.tags.most, silenceSteps: Math.ceil(scenario.tags.silence / stepSeconds) }
      : undefined,
    prior: Array.from({ length: sources }, (_, source) => priorOf(scenario, layout, area, anywhere, source)).reduce(
      joined,
    ),
    velocity: prior.means?.flatMap((mean) => field.low.map((_, i) => mean[scenario.dimensions + i] ?? 0)),
    field: Array<Gaussian>(sources).fill(anywhere).reduce(joined),
    area,
    learning,
    moving: network.paths !== undefined,
    precision: wire.precision,
    radio: scenario.radio,
    motion: {
      model: motion.model,
      dimensions,
      stepSeconds,
      sigma: motion.sigma ?? MOTIONS[motion.model].defaultSigma,
      velocitySigma: prior.velocitySigma ?? usualSpeed(learning.fieldMetres, stepSeconds),
      parameters: (motion.parameters ?? {}) as ModelParameters,
    },
    filter: {
      ...filter,
      guardRadius: filter.guardRadius ?? guardRadiusOf(scenario, layout),
      frame: filter.frame === 'auto' ? (follows ? 'following' : 'fixed') : filter.frame,
    },
    consensus: {
      ...consensus,
      metropolisRounds: consensus.rounds === 'auto' ? usualRounds : consensus.rounds,
    },
  };
}

function guardRadiusOf({ filter, measurement }: Scenario, { field: { low, high }, sensors }: Layout): number {
  if (!filter.guards || measurement.model !== 'amplitude') return 0;
  const spacing = Math.sqrt((high[0] - low[0]) * (high[1] - low[1])) / Math.max(1, Math.sqrt(sensors.length) - 1);
  return Math.min(MOST_GUARD_METRES, GUARD_SHARE * spacing);
}

/** The box round an area, as high as the field. */
function boxOver(area: Polygon, { low, high }: Box): Box {
  const axes = [0, 1].map((i) => area.map((corner) => corner[i]));
  return {
    low: [...axes.map((axis) => Math.min(...axis)), ...low.slice(2)],
    high: [...axes.map((axis) => Math.max(...axis)), ...high.slice(2)],
  };
}

/** Sensors at one height cannot tell up from down, so the prior must. The target is over those on the ground, and under a ceiling. */
function withHeights(box: Box, { recording }: Scenario, { origin, sensors }: Layout, fieldMetres: number): Box {
  if (box.low.length < 3) return box;
  const heights = sensors.map(({ position }) => position[2]);
  const [lowest, highest, floor] = [Math.min(...heights), Math.max(...heights), -origin[2]];
  const between = (low: number, high: number): Box => ({ low: box.low.with(2, low), high: box.high.with(2, high) });
  if (fieldMetres >= OUTDOOR_METRES) return between(highest, highest + SKY_METRES);
  const isCeiling = recording && lowest - floor >= LOWEST_CEILING_METRES && highest - floor <= HIGHEST_CEILING_METRES;
  return isCeiling ? between(floor, highest) : box;
}

/** A Gaussian whose deviation is a third of the box, so that the corners are about two deviations out. */
function covering({ low, high }: Box): Gaussian {
  return {
    mean: low.map((value, i) => (value + high[i]) / 2),
    covariance: diagonal(low.map((value, i) => ((high[i] - value) * (high[i] - value)) / 9)),
  };
}

function priorOf(
  { prior, recording, sources }: Scenario,
  { field, origin }: Layout,
  area: Polygon | undefined,
  anywhere: Gaussian,
  source: number,
): Gaussian {
  const { start, startSigma } = regionOf(field, recording ? undefined : area);
  const round = (sigma: number): Gaussian['covariance'] => diagonal(start.map(() => sigma * sigma));
  const usual = prior.covers === 'start' ? { mean: start, covariance: round(startSigma) } : anywhere;
  const given = prior.means?.[source].slice(0, start.length) ?? prior.mean;
  // Sources with one prior could never be told apart, so each leans towards its own side.
  const lean = sources > 1 && prior.covers !== 'start' ? start.map((value) => value / 2) : usual.mean;
  return {
    mean: given ? relativeTo(origin, given) : asSource(lean, source),
    covariance: prior.sigma ? round(prior.sigma) : usual.covariance,
  };
}
