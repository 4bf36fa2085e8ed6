import { InputError } from '../errors.js';
import type { Gaussian } from '../math/gaussian.js';
import { shapeOf } from '../math/graph.js';
import { diagonal, squaredDistance } from '../math/matrix.js';
import type { ModelParameters } from '../models/measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import type { Briefing, SensorSpec, SharedSettings } from '../peer/briefing.js';
import type { SensorRow } from '../readers/sensors.js';
import { filterTraits, PAPER_ROUNDS, type Scenario } from '../scenario/resolve.js';
import { type Box, type Layout, relativeTo } from './layout.js';
import { targetArea } from './target.js';

/** A survey has every sensor store every link, which grows with the square of the network. */
export const MOST_SURVEYED_SENSORS = 1024;
/** A polynomial about the field's centre keeps its digits this far out, at the paper's degree. */
const FIXED_FRAME_METRES = 100;

/** A sensor's model and its parameters: the model's defaults, then the scenario's keys, then the sensor's own columns. */
export function modelOf({ measurement }: Scenario, row: SensorRow): Pick<SensorSpec, 'model' | 'parameters'> {
  const { model: common, parameters: free, ...keys } = measurement;
  const model = row.model ?? common;
  // The defaults of the scenario's model are in its own units, so they do not pass to a sensor with another.
  const given = Object.entries(keys).filter(([key, value]) => value !== MEASUREMENTS[common]?.defaults[key]);
  const parameters = { ...MEASUREMENTS[model]?.defaults, ...Object.fromEntries(given), ...free, ...row.parameters };
  return { model, parameters: parameters as ModelParameters };
}

/** What each sensor is told. */
export function brief(scenario: Scenario, layout: Layout, sensors: readonly SensorSpec[]): Briefing[] {
  const { needs, allModelsAt } = filterTraits(scenario.filter.name);
  const surveys = needs.survey || (needs.sums && scenario.consensus.method !== 'metropolis');
  if (surveys && sensors.length > MOST_SURVEYED_SENSORS) {
    const key = needs.survey ? `filter.name ${scenario.filter.name}` : `consensus.method ${scenario.consensus.method}`;
    throw new InputError(`${key} takes at most ${MOST_SURVEYED_SENSORS} sensors: the network has ${sensors.length}`);
  }
  const shared = sharedSettings(scenario, layout);
  const centre = allModelsAt === 'centre' ? shapeOf(layout.links).centre : -1;
  return sensors.map((self, index) => ({
    shared,
    index,
    self,
    neighbours: layout.links[index],
    everyone: allModelsAt === 'every sensor' || index === centre ? sensors : undefined,
  }));
}

function sharedSettings(scenario: Scenario, layout: Layout): SharedSettings {
  const { seed, dimensions, motion, filter, consensus, wire, prior, recording, network } = scenario;
  const { field, origin } = layout;
  const reach = Math.sqrt(squaredDistance(field.high, field.low)) / 2;
  const usualRounds = filterTraits(filter.name).rounds?.(layout.sensors.length) ?? PAPER_ROUNDS;
  const follows = wire.precision === 'float32' || reach > FIXED_FRAME_METRES;
  return {
    seed,
    sensorCount: layout.sensors.length,
    dimensions,
    origin,
    prior: priorOf(scenario, layout),
    field: covering(field),
    moving: network.paths !== undefined,
    precision: wire.precision,
    motion: {
      model: motion.model,
      dimensions,
      stepSeconds: recording?.step ?? 1,
      sigma: motion.sigma,
      velocitySigma: prior.velocitySigma,
      parameters: (motion.parameters ?? {}) as ModelParameters,
    },
    filter: { ...filter, frame: filter.frame === 'auto' ? (follows ? 'following' : 'fixed') : filter.frame },
    consensus: {
      ...consensus,
      metropolisRounds: consensus.rounds === 'auto' ? usualRounds : consensus.rounds,
    },
  };
}

/** A Gaussian whose deviation is a third of the box, so that the corners are about two deviations out. */
function covering({ low, high }: Box): Gaussian {
  return {
    mean: low.map((value, i) => (value + high[i]) / 2),
    covariance: diagonal(low.map((value, i) => ((high[i] - value) * (high[i] - value)) / 9)),
  };
}

function priorOf({ prior }: Scenario, { field, origin }: Layout): Gaussian {
  const { start, startSigma } = targetArea(field);
  const round = (sigma: number): Gaussian['covariance'] => diagonal(start.map(() => sigma * sigma));
  const usual = prior.covers === 'start' ? { mean: start, covariance: round(startSigma) } : covering(field);
  return {
    mean: prior.mean ? relativeTo(origin, prior.mean) : usual.mean,
    covariance: prior.sigma ? round(prior.sigma) : usual.covariance,
  };
}
