import { InputError } from '../errors.js';
import { addVectors, type Vector } from '../math/matrix.js';
import { type Points, pointAt } from '../math/points.js';
import type { Random } from '../math/random.js';
import type { AdditiveNoise, Measurement, ModelParameters, Observation, Reading } from './measurement.js';
import { callModule, checkNumbers, refusePromise } from './user-code.js';

/** A sensor, as your measurement model sees it. */
export interface SensorView {
  id: string;
  /** Where it is in this step, in your own coordinates. */
  position: readonly number[];
  /** `measurement.parameters` and the other `measurement` keys, with this sensor's columns over them. */
  parameters: Readonly<Record<string, number>>;
}

/** What a module named by `measurement.model` exports. `target` is a position in your own coordinates. */
export interface MeasurementModel {
  /** log f(reading | target), up to a constant. −Infinity means impossible. */
  logLikelihood(reading: Reading, target: readonly number[], sensor: SensorView): number;
  /** Draws a reading. Only a simulation needs it. */
  sample?(target: readonly number[], sensor: SensorView, random: Random): number | Reading;
  /** If the noise is additive and Gaussian, these two let the filters use unscented updates. */
  expected?(target: readonly number[], sensor: SensorView): number | Reading;
  covariance?(sensor: SensorView): ReadonlyArray<readonly number[]>;
}

export class UserMeasurement implements Measurement {
  readonly additive: AdditiveNoise | undefined;

  constructor(
    private readonly path: string,
    private readonly model: MeasurementModel,
    private readonly sensor: { id: string; position: Vector; parameters: ModelParameters },
    private readonly origin: Vector,
  ) {
    if (!model.expected || !model.covariance) return;
    const rows = callModule(path, 'covariance', () => [...(model.covariance?.(this.view(sensor.position)) ?? [])]);
    this.additive = {
      covariance: rows.map((row) => checkNumbers(path, 'covariance', row, rows.length)),
      expected: (target, position) => {
        const call = (): unknown => model.expected?.(this.absolute(target), this.view(position));
        return checkNumbers(path, 'expected', callModule(path, 'expected', call), rows.length);
      },
      difference: (a, b) => addVectors(a, b, -1),
    };
  }

  addLogLikelihood(into: Float64Array, targets: Points, { readings, position }: Observation): void {
    const sensor = this.view(position);
    callModule(this.path, 'logLikelihood', () => {
      for (let j = 0; j < into.length; j++) {
        const target = this.absolute(pointAt(targets, j));
        for (const reading of readings) {
          const log = this.model.logLikelihood(reading, target, sensor);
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

  sample(target: Vector, position: Vector, random: Random): Reading {
    const { model, path } = this;
    if (!model.sample) throw new InputError(`${path}: a simulation needs it to export sample(target, sensor, random)`);
    const call = (): unknown => model.sample?.(this.absolute(target), this.view(position), random);
    return checkNumbers(path, 'sample', callModule(path, 'sample', call));
  }

  private view(position: Vector): SensorView {
    return { id: this.sensor.id, position: this.absolute(position), parameters: this.sensor.parameters };
  }

  private absolute(position: Vector): number[] {
    return addVectors(position, this.origin);
  }
}
