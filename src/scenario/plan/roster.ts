import type { Label } from '../../core/models/measurement.js';
import { defaultsOf, isBuiltIn, LIKELIHOODS, MEASUREMENTS } from '../../core/models/table.js';
import { InputError } from '../../errors.js';
import { MEASUREMENT_NAMES } from '../schema.js';
import { tagFilter } from '../tag-filter.js';
import { isUnitOf } from '../units.js';
import type { Scenario } from './defaults.js';
import type { SensorRow } from './layout.js';

/** Stated positions and speeds are a little off, and receivers have delays that nobody knows. */
const CROSSING_SLACK = 1.25;
/** Two arrivals' errors seldom differ by more than this many deviations of one. */
const NOISE_SIGMAS = 6;

/** What the readers need to know of the sensors. Its lists are in the layout's order. */
export interface Roster {
  ids: readonly string[];
  models: readonly string[];
  labels: ReadonlyArray<Label | undefined>;
  measurement: Scenario['measurement'];
  /** How far apart two arrivals of one ping can be, in seconds. It is 0 where no sensor hears pings. */
  crossingSeconds: number;
  wantsTag(tag: string): boolean;
}

export function rosterOf(scenario: Scenario, sensors: readonly SensorRow[]): Roster {
  const { measurement, recording } = scenario;
  const unnamed = scenario.input.lacksModel ? sensors.filter(({ model }) => !model) : [];
  if (unnamed.length > 0) {
    const whose =
      unnamed.length < sensors.length ? `, and ${scenario.network.sensors} names none for ${unnamed[0].id}` : '';
    const choices = `${MEASUREMENT_NAMES.join(', ')} or the path of a .js module`;
    throw new InputError(`measurement.model is missing${whose}. Set it to what the sensors measure: ${choices}`);
  }
  const models = sensors.map(({ model = measurement.model }) => model);
  for (const [k, { id, parameters }] of sensors.entries()) {
    for (const [key, meaning] of Object.entries(LIKELIHOODS[models[k]]?.required ?? {}))
      if (!(key in { ...measurement, ...parameters }))
        throw new InputError(`measurement.${key} is missing for ${id}. Set it to ${meaning}`);
  }
  const labels = models.map((model) => MEASUREMENTS[model]?.label);
  const unit = recording?.units?.value;
  if (typeof unit === 'string' && models.every((model) => isUnitOf(model, unit) === false)) {
    throw new InputError(`recording.units.value is ${unit}, which is no unit of ${[...new Set(models)].join(' or ')}`);
  }
  const listeners = sensors.filter((_, k) => labels[k] === 'ping');
  const crossingSeconds = listeners.length > 0 ? crossingSecondsOf(listeners, measurement) : 0;
  return {
    ids: sensors.map(({ id }) => id),
    models,
    labels,
    measurement,
    crossingSeconds,
    wantsTag: tagFilter(scenario),
  };
}

/** How many of a row's values are this sensor's, if the row has so many `columns` of them. */
export function valueCount({ models, measurement }: Roster, sensor: number, columns: number): number {
  if (!isBuiltIn(models[sensor])) return columns;
  return MEASUREMENTS[models[sensor]]?.second && (measurement.elevation ?? columns === 2) ? 2 : 1;
}

/** What is wrong with a value that its sensor's model cannot give. A missing one is no such value. */
export function impossibleValue({ models }: Roster, sensor: number, value: number): string | undefined {
  const values = LIKELIHOODS[models[sensor]]?.values;
  if (!values || Number.isNaN(value) || values.includes(value)) return undefined;
  return `a reading of ${models[sensor]} is ${values.join(' or ')}`;
}

function crossingSecondsOf(listeners: readonly SensorRow[], measurement: Scenario['measurement']): number {
  const span = (values: number[]): number => Math.max(...values) - Math.min(...values);
  const { speed = MEASUREMENTS.toa.defaults.speed } = measurement;
  // In a network of another model, the scenario's sigma is in that model's unit.
  const sigma = (measurement.model === 'toa' && measurement.sigma) || defaultsOf('toa', { speed }).sigma;
  const own = (key: string, otherwise: number): number[] =>
    listeners.map(({ parameters }) => parameters[key] ?? otherwise);
  const diagonal = Math.hypot(...[0, 1, 2].map((i) => span(listeners.map(({ position }) => position[i] ?? 0))));
  const flight = diagonal / Math.min(...own('speed', speed));
  return CROSSING_SLACK * flight + NOISE_SIGMAS * Math.max(...own('sigma', sigma)) + span(own('bias', 0));
}
