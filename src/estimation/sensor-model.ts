// One number of a sensor's reading, as a function of the position and of what is learned.

import { type Gaussian, tail } from '../math/gaussian.js';
import { addVectors, apply, cholesky, dot, identity, invertLower, type Vector, zeros } from '../math/matrix.js';
import type {
  AdditiveNoise,
  Circumstances,
  Label,
  ModelParameters,
  Reading,
  ScalarModel,
  Unknown,
} from '../models/measurement.js';
import { DISPLACEMENTS } from '../models/measurement.js';
import { ScalarMeasurement } from '../models/scalar-measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import type { LearningPlan } from './plan.js';
import { LADDER_RATIO } from './scales.js';

export interface SensorModel {
  componentOf(reading: Reading, component?: number): number;
  /** The value before noise, if the offset that all sensors share has moved by `level` of its spreads. */
  expected(target: Vector, sensor: Vector, level: number, given?: Circumstances): number;
  /** a − b, the short way round for angles. */
  residual(a: number, b: number): number;
  sigmaAt(expected: number): number;
  /** The value is a signal that falls over orders of magnitude. */
  readonly isRelative: boolean;
  /** It is a distance whose noise is learned, and so may be long through walls and grow with the range. */
  readonly isRange: boolean;
  /** The block of an error that it shares with other readings, and what a metre is in its unit. */
  readonly label?: Label;
  readonly perMetre: number;
}

/** A model that is not learned, taken apart into values with independent noise. */
export function heldModels(noise: AdditiveNoise, builtIn?: BuiltIn): SensorModel[] {
  const kind = builtIn && MEASUREMENTS[builtIn.model];
  const root = cholesky(noise.covariance);
  const whiten = invertLower(root);
  return root.map((row, i): SensorModel => {
    const componentOf = (reading: Reading): number =>
      root.length > 1 ? apply(whiten, reading)[i] * row[i] : reading[0];
    return {
      componentOf,
      expected: (target, sensor, _level, given) => componentOf(noise.expected(target, sensor, given)),
      residual: (a, b) =>
        noise.difference(
          row.map(() => a),
          row.map(() => b),
        )[i],
      sigmaAt: () => row[i],
      isRelative: kind?.unknowns[0].relative ?? false,
      isRange: false,
      label: kind?.label,
      perMetre: (builtIn && kind?.perMetre?.(builtIn.parameters)) ?? 1,
    };
  });
}

/** A sensor with a built-in model, as it was briefed. */
export interface BuiltIn {
  index: number;
  model: string;
  parameters: ModelParameters;
  /** The keys among them that nobody set. */
  learned: readonly string[];
}

/** Jacobians are taken over this many spreads of a parameter. It only has to be small. */
const NUDGE = 1e-5;
/** Noise stops falling with the range at about this share of the field's radius. */
const NEAR_SHARE = 0.2;

/** What a sensor has learned of its noise, which all hypotheses share. */
export interface NoiseLevel {
  /** The logarithm of sigma at a usual range, and the power of the range that it grows with. */
  known?: Gaussian;
  /** The share of sigma's square that lasts from one reading to the next. */
  correlated: number;
}

type Expectation = Pick<ScalarMeasurement, 'expected' | 'residual'>;

/** A built-in model whose unset keys are learned. */
export class LearnedModel implements SensorModel {
  readonly kind: ScalarModel;
  readonly isRelative: boolean;
  readonly isRange: boolean;
  readonly label: Label | undefined;
  readonly perMetre: number;
  /** Whether it has the scenario's model, and so shares its parameters and its noise with the others. */
  readonly isCommon: boolean;
  /** The common parameters, its own offset and any displacement, each in its spreads, from its mean before any reading. */
  calibration: Gaussian;
  parameters: ModelParameters = {};
  readonly noise: NoiseLevel = { correlated: 0 };
  private readonly unknowns: Array<Unknown | undefined>;
  private measurement!: Expectation;
  private nudged: Expectation[] = [];

  constructor(
    readonly spec: BuiltIn,
    private readonly plan: LearningPlan,
    /** The offset that it has learned from other tags. */
    readonly inherited = 0,
  ) {
    this.kind = MEASUREMENTS[spec.model];
    const [offset] = this.kind.unknowns;
    this.isRelative = offset.relative ?? false;
    this.isRange = this.kind.isRange ?? false;
    this.isCommon = spec.model === plan.model;
    this.label = this.kind.label;
    this.perMetre = this.kind.perMetre?.(spec.parameters) ?? 1;
    const spread = (!this.isCommon && offset.spread) || this.kind.ownSpread(plan.fieldMetres);
    const own = { ...offset, spread: this.perMetre * spread };
    const shared = plan.common.map((unknown) => (this.isCommon || unknown.key === 'height' ? unknown : undefined));
    const place = DISPLACEMENTS.slice(0, plan.surveyedAxes).map((key) => ({
      key,
      mean: 0,
      spread: spec.parameters.surveySigma,
    }));
    this.unknowns = [...shared, own, ...place].map((unknown) =>
      unknown && this.learns(unknown.key) ? unknown : undefined,
    );
    this.calibration = { mean: zeros(this.unknowns.length), covariance: identity(this.unknowns.length) };
    this.adopt(this.calibration);
  }

  copy(): LearnedModel {
    return Object.assign(Object.create(LearnedModel.prototype), this);
  }

  /** Where its own entries start in `calibration`. */
  get offsetAt(): number {
    return this.plan.common.length;
  }

  get own(): Gaussian {
    return tail(this.calibration, this.offsetAt);
  }

  /** No real device has a parameter outside its plausible range. */
  get isPlausible(): boolean {
    return this.kind.unknowns.every(({ key, plausible }) => {
      const value = this.parameters[key];
      return !plausible || !this.learns(key) || (value >= plausible[0] && value <= plausible[1]);
    });
  }

  learns(key: string): boolean {
    return this.spec.learned.includes(key);
  }

  adopt(calibration: Gaussian): void {
    const at = (nudged: number): ModelParameters => {
      const parameters: Record<string, number> = { ...this.spec.parameters };
      for (const [i, unknown] of this.unknowns.entries()) {
        if (!unknown) continue;
        const isOwn = i === this.plan.common.length;
        const spreads = calibration.mean[i] + (isOwn ? this.inherited : 0) + (i === nudged ? NUDGE : 0);
        parameters[unknown.key] = moved(unknown, isOwn ? parameters[unknown.key] : unknown.mean, spreads);
      }
      return parameters;
    };
    this.calibration = calibration;
    this.parameters = at(-1);
    this.measurement = this.expectationOf(this.parameters);
    this.nudged = this.unknowns.map((_, i) => this.expectationOf(at(i)));
  }

  private expectationOf(parameters: ModelParameters): Expectation {
    const measurement = new ScalarMeasurement(this.kind, parameters);
    if (!this.learns(DISPLACEMENTS[0])) return measurement;
    const displacement = DISPLACEMENTS.map((key) => parameters[key] ?? 0);
    return {
      expected: (target, sensor, given) => measurement.expected(target, addVectors(sensor, displacement), given),
      residual: (a, b) => measurement.residual(a, b),
    };
  }

  componentOf(reading: Reading, component = 0): number {
    return reading[component];
  }

  expected(target: Vector, sensor: Vector, level: number, given?: Circumstances): number {
    const value = this.measurement.expected(target, sensor, given);
    return level !== 0 && this.unknowns[0] && !given?.component ? moved(this.unknowns[0], value, level) : value;
  }

  residual(a: number, b: number): number {
    return this.measurement.residual(a, b);
  }

  /** Of the expected value, against each entry of `calibration`. */
  jacobian(target: Vector, sensor: Vector, given?: Circumstances): Vector {
    const value = this.measurement.expected(target, sensor, given);
    return this.nudged.map((nudged) => (nudged.expected(target, sensor, given) - value) / NUDGE);
  }

  /** What `noise` is multiplied by to give the logarithm of sigma. */
  noiseRegressors(expected: number): Vector {
    const range = Math.abs(expected) / this.plan.fieldMetres;
    return [1, this.isRange && this.learns('sigma') ? Math.log(2 * range + NEAR_SHARE) : 0];
  }

  /** Sigma starts at half the usual. A signal with no scale of its own takes one from its first reading, which may be all noise. */
  meet(reading: number): void {
    if (this.noise.known) return;
    const sigma =
      (this.learns('sigma') &&
        this.perMetre *
          this.kind.usualSigma(this.plan.fieldMetres, reading) *
          (this.isRelative ? LADDER_RATIO : 0.5)) ||
      this.parameters.sigma;
    this.noise.known = { mean: [Math.log(sigma), 0], covariance: identity(2) };
  }

  /** What a sound device of this kind may well have. */
  usualSigmaAt(expected: number): number {
    return this.perMetre * this.kind.usualSigma(Math.max(this.plan.fieldMetres, this.isRange ? expected : 0), expected);
  }

  sigmaAt(expected: number): number {
    if (!this.noise.known || !this.learns('sigma')) return this.spec.parameters.sigma;
    return Math.exp(dot(this.noise.known.mean, this.noiseRegressors(expected)));
  }
}

function moved({ relative, spread }: Unknown, from: number, spreads: number): number {
  return relative ? from * Math.exp(spreads * spread) : from + spreads * spread;
}
