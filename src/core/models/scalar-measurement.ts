import { identity, scale, type Vector, zeros } from '../math/matrix.js';
import { type Points, scratchArray } from '../math/points.js';
import type { Random } from '../math/random.js';
import type {
  AdditiveNoise,
  Covariates,
  Formula,
  Measurement,
  ModelParameters,
  Observation,
  Reading,
  ScalarModel,
} from './measurement.js';

/** A wild reading is off by a Cauchy variable of this many sigmas, which needs no unit and rules out no value. */
const WILD_SIGMAS = 20;
/** Residuals are capped here, in sigmas, so that no square overflows even in float32. */
const MOST_SIGMAS = 1e12;
/** Beyond this a sound reading's density is under a millionth of a millionth of its peak. */
const NEGLIGIBLE_SIGMAS = 7.5;
const TURN = 2 * Math.PI;

const expectedArray = scratchArray();

const DISTANCE: Formula = (_dx, _dy, squared) => Math.sqrt(squared);

function wrapAngle(angle: number): number {
  return angle - TURN * Math.round(angle / TURN);
}

function bounded(residual: number, circular: boolean, most: number): number {
  if (circular) return wrapAngle(residual);
  return residual > most ? most : residual < -most ? -most : residual;
}

function goodDensity(outliers: number, exponent: number, sigma: number): number {
  return ((1 - outliers) * Math.exp(exponent)) / (sigma * Math.sqrt(TURN));
}

function wildDensity(outliers: number, residual: number, sigma: number): number {
  const width = WILD_SIGMAS * sigma;
  return (outliers * width) / (Math.PI * (width * width + residual * residual));
}

/** The density of a residual that is sound, with this deviation, or else wild. */
export function densityOf(residual: number, deviation: number, outliers: number): number {
  const exponent = (-0.5 * residual * residual) / (deviation * deviation);
  return goodDensity(outliers, exponent, deviation) + wildDensity(outliers, residual, deviation);
}

/** The chance that a reading is not wild, if a sound one's residual would have this variance. */
export function trustIn(residual: number, variance: number, sigma: number, outliers: number): number {
  if (outliers === 0) return 1;
  const good = goodDensity(outliers, (-0.5 * residual * residual) / variance, Math.sqrt(variance));
  return good / (good + wildDensity(outliers, residual, sigma));
}

/** A built-in model with Gaussian noise and a share of wild readings. */
export class ScalarMeasurement implements Measurement {
  readonly usesVelocity: boolean | undefined;
  /** One for each value of a reading. */
  private readonly formulas: Formula[];
  private readonly most: number;
  private readonly circular: boolean;
  private readonly isRange: boolean;
  private readonly sigma: number;
  private readonly outliers: number;
  private readonly scale: number;
  private readonly height: number | undefined;
  private noise: AdditiveNoise | undefined;

  constructor(model: ScalarModel, parameters: ModelParameters) {
    this.formulas = [
      model.formula(parameters),
      ...(parameters.elevation && model.second ? [model.second(parameters)] : []),
    ];
    this.usesVelocity = model.usesVelocity;
    // Until its ping's time is known, an arrival is as far from what is expected as the clock happens to stand.
    this.most = model.label === 'ping' ? Number.POSITIVE_INFINITY : MOST_SIGMAS * parameters.sigma;
    this.circular = model.circular ?? false;
    this.isRange = model.isRange ?? false;
    this.sigma = parameters.sigma;
    this.outliers = parameters.outliers ?? 0;
    this.height = parameters.height;
    this.scale = parameters.scale ?? 1;
  }

  /** It is made when it is first asked for, since each calibration makes many models that need none. */
  get additive(): AdditiveNoise {
    this.noise ??= this.additiveNoise();
    return this.noise;
  }

  private additiveNoise(): AdditiveNoise {
    const size = this.formulas.length;
    return {
      // In loops, since the arrays that `map` makes are of another kind, which slows every function that they reach.
      expected: (target, sensor, given) => {
        const values = zeros(size);
        for (let i = 0; i < size; i++) values[i] = this.evaluate(this.formulas[i], target, sensor, given);
        return values;
      },
      covariance: scale(identity(size), this.sigma * this.sigma),
      difference: (a, b) => {
        const values = zeros(size);
        for (let i = 0; i < size; i++) values[i] = this.residual(a[i], b[i]);
        return values;
      },
      trust:
        this.outliers > 0 ? (residual, variance) => trustIn(residual, variance, this.sigma, this.outliers) : undefined,
    };
  }

  /** Only for a reading that depends on the position alone. */
  addLogLikelihood(into: Float64Array, targets: Points, { readings, position }: Observation): void {
    const { circular, formulas, most, sigma, outliers } = this;
    const xs = targets[0];
    const ys = targets[1];
    const zs = targets.length > 2 ? targets[2] : undefined;
    const x = position[0];
    const y = position[1];
    const rise = this.rise(position);
    const factor = -0.5 / (sigma * sigma);
    for (let i = 0; i < readings.length * formulas.length; i++) {
      const formula = formulas[i % formulas.length];
      const value = readings[Math.floor(i / formulas.length)][i % formulas.length];
      for (let j = 0; j < into.length; j++) {
        const dx = xs[j] - x;
        const dy = ys[j] - y;
        const dz = zs === undefined ? rise : zs[j] - position[2];
        const residual = bounded(
          value - formula(dx, dy, dx * dx + dy * dy + dz * dz, dz, undefined, position),
          circular,
          most,
        );
        const log = factor * residual * residual;
        into[j] +=
          outliers > 0 ? Math.log(goodDensity(outliers, log, sigma) + wildDensity(outliers, residual, sigma)) : log;
      }
    }
  }

  /** Of readings that have one value. */
  addDensities(into: Float64Array, targets: Points, { readings, position }: Observation): void {
    const { circular, formulas, most, outliers, sigma } = this;
    const [[formula], [xs, ys, zs], rise] = [formulas, targets, this.rise(position)];
    const expected = expectedArray(into.length);
    let [least, greatest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    for (let j = 0; j < into.length; j++) {
      const dx = xs[j] - position[0];
      const dy = ys[j] - position[1];
      const dz = zs === undefined ? rise : zs[j] - position[2];
      expected[j] = formula(dx, dy, dx * dx + dy * dy + dz * dz, dz, undefined, position);
      if (expected[j] < least) least = expected[j];
      if (expected[j] > greatest) greatest = expected[j];
    }
    const [peak, factor] = [densityOf(0, sigma, 0), -0.5 / (sigma * sigma)];
    const margin = outliers > 0 || circular ? Number.POSITIVE_INFINITY : NEGLIGIBLE_SIGMAS * sigma;
    for (const [value] of readings) {
      // Most clutter is nowhere near any of the targets.
      if (value < least - margin || value > greatest + margin) continue;
      for (let j = 0; j < into.length; j++) {
        const residual = bounded(value - expected[j], circular, most);
        into[j] += outliers > 0 ? densityOf(residual, sigma, outliers) : peak * Math.exp(factor * residual * residual);
      }
    }
  }

  /** A signal is taken to be read from a metre on, since it grows without bound nearer than that. */
  span(farthestMetres: number): [number, number] {
    if (this.circular) return [-Math.PI, Math.PI];
    if (this.isRange) return [0, farthestMetres];
    const near = Math.min(1, farthestMetres / 2);
    return [farthestMetres, near].map((metres) => this.formulas[0](metres, 0, metres * metres, 0)) as [number, number];
  }

  sample(target: Vector, sensor: Vector, random: Random, given?: Covariates): Reading {
    const values = zeros(this.formulas.length);
    for (let i = 0; i < values.length; i++) {
      const wild = this.outliers > 0 && random.uniform() < this.outliers;
      const sigmas = wild ? WILD_SIGMAS * Math.tan(Math.PI * (random.uniform() - 0.5)) : random.normal();
      const value = this.evaluate(this.formulas[i], target, sensor, given) + this.sigma * sigmas;
      values[i] = this.circular ? wrapAngle(value) : value;
    }
    return values;
  }

  /** One value before noise. */
  expected(target: Vector, sensor: Vector, given?: Covariates): number {
    return this.evaluate(this.formulas[given?.component ?? 0], target, sensor, given);
  }

  private evaluate(formula: Formula, target: Vector, sensor: Vector, given?: Covariates): number {
    const dx = target[0] - sensor[0];
    const dy = target[1] - sensor[1];
    const dz = target.length > 2 ? target[2] - sensor[2] : this.rise(sensor);
    const value = formula(dx, dy, dx * dx + dy * dy + dz * dz, dz, given?.velocity, sensor);
    return given?.reference ? value - this.scale * this.evaluate(DISTANCE, target, given.reference) : value;
  }

  /** How far above the sensor a target in the plane is. */
  private rise(sensor: Vector): number {
    return this.height !== undefined && sensor.length > 2 ? this.height - sensor[2] : 0;
  }

  /** a − b, the short way round for angles. */
  residual(a: number, b: number): number {
    return bounded(a - b, this.circular, this.most);
  }
}
