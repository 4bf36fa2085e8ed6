import { InputError } from '../../errors.js';
import { addVectors, type Vector } from '../math/matrix.js';
import { type Points, pointAt } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { AdditiveNoise, Covariates, Measurement, ModelParameters, Observation, Reading } from './measurement.js';
import { callModule, checkNames, checkNumbers, refusePromise } from './user-code.js';

/** A sensor, as your measurement model sees it. */
export interface SensorView {
  id: string;
  /** Where it is in this step, in your own coordinates. */
  position: readonly number[];
  /** `measurement.parameters` and the other `measurement` keys, with this sensor's columns over them. */
  parameters: Readonly<Record<string, number>>;
}

/** What else a reading may depend on. */
export interface ReadingMoment {
  /** When it was taken: seconds by the readings' own clock, or the step's number in a simulation. */
  time: number;
  /** The target's, in m/s. It is empty unless the module exports `usesVelocity`. */
  velocity: readonly number[];
  /** The components that the module `uses`, by name. */
  state: Readonly<Record<string, number>>;
}

/** What a module named by `measurement.model` exports. `target` is a position in your own coordinates. */
export interface MeasurementModel {
  /** A reading depends on the target's velocity, which the filter must then have. */
  usesVelocity?: boolean;
  /** It depends on these components of the state, which the motion model `names`. */
  uses?: readonly string[];
  /** log f(reading | target), up to a constant. −Infinity means impossible. */
  logLikelihood(reading: Reading, target: readonly number[], sensor: SensorView, moment: ReadingMoment): number;
  /** Draws a reading, or gives null for none. Only a simulation needs it. */
  sample?(
    target: readonly number[],
    sensor: SensorView,
    random: Random,
    moment: ReadingMoment,
  ): number | Reading | null;
  /** If the noise is additive and Gaussian, these two let the filters use unscented updates. */
  expected?(target: readonly number[], sensor: SensorView, moment: ReadingMoment): number | Reading;
  covariance?(sensor: SensorView): ReadonlyArray<readonly number[]>;
}

export class UserMeasurement implements Measurement {
  readonly additive: AdditiveNoise | undefined;
  readonly usesVelocity: boolean;
  readonly uses: readonly string[];

  constructor(
    private readonly path: string,
    private readonly model: MeasurementModel,
    private readonly sensor: { id: string; position: Vector; parameters: ModelParameters },
    private readonly origin: Vector,
  ) {
    this.usesVelocity = model.usesVelocity === true;
    this.uses = checkNames(path, 'uses', model.uses ?? []);
    if (!model.expected || !model.covariance) return;
    const rows = callModule(path, 'covariance', () => [...(model.covariance?.(this.view(sensor.position)) ?? [])]);
    this.additive = {
      covariance: rows.map((row) => checkNumbers(path, 'covariance', row, rows.length)),
      expected: (target, position, given) => {
        const call = (): unknown => model.expected?.(this.absolute(target), this.view(position), this.momentOf(given));
        return checkNumbers(path, 'expected', callModule(path, 'expected', call), rows.length);
      },
      difference: (a, b) => addVectors(a, b, -1),
    };
  }

  addLogLikelihood(into: Float64Array, targets: Points, { readings, position, delays, time = 0 }: Observation): void {
    const usesAt = targets.length - this.uses.length;
    const dimensions = usesAt / (this.usesVelocity ? 2 : 1);
    const sensor = this.view(position);
    callModule(this.path, 'logLikelihood', () => {
      for (let j = 0; j < into.length; j++) {
        const point = pointAt(targets, j);
        const [target, velocity] = [this.absolute(point.slice(0, dimensions)), point.slice(dimensions, usesAt)];
        const state = Object.fromEntries(this.uses.map((name, i) => [name, point[usesAt + i]]));
        for (const [i, reading] of readings.entries()) {
          const log = this.model.logLikelihood(reading, target, sensor, {
            time: time + (delays?.[i] ?? 0),
            velocity,
            state,
          });
          if (typeof log !== 'number' || !(log < Number.POSITIVE_INFINITY)) {
            refusePromise(this.path, 'logLikelihood', log);
            const where = `for reading ${reading.slice(0, 8).join(', ')} of sensor ${sensor.id}, whose parameters are ${Object.keys(sensor.parameters).join(', ')}`;
            throw new InputError(`${this.path}: logLikelihood returned ${String(log)} ${where}`);
          }
          into[j] += log;
        }
      }
    });
  }

  sample(target: Vector, position: Vector, random: Random, given?: Covariates): Reading {
    const { model, path } = this;
    if (!model.sample) throw new InputError(`${path}: a simulation needs it to export sample(target, sensor, random)`);
    const call = (): unknown =>
      model.sample?.(this.absolute(target), this.view(position), random, this.momentOf(given));
    const reading = callModule(path, 'sample', call);
    return reading === null ? [] : checkNumbers(path, 'sample', reading);
  }

  private momentOf({ time = 0, velocity = [], state: known = {} }: Covariates = {}): ReadingMoment {
    const state = Object.fromEntries(this.uses.map((name) => [name, known[name]]));
    return { time, velocity: this.usesVelocity ? velocity : [], state };
  }

  private view(position: Vector): SensorView {
    return { id: this.sensor.id, position: this.absolute(position), parameters: this.sensor.parameters };
  }

  private absolute(position: Vector): number[] {
    return addVectors(position, this.origin);
  }
}
