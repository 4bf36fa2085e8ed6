import { type Gaussian, tail } from '../../math/gaussian.js';
import { addVectors, identity, type Vector, zeros } from '../../math/matrix.js';
import {
  type Covariates,
  DISPLACEMENTS,
  type Label,
  type ModelParameters,
  type Reading,
  type ScalarModel,
  SKEW,
  type Unknown,
} from '../../models/measurement.js';
import { ScalarMeasurement } from '../../models/scalar-measurement.js';
import { MEASUREMENTS } from '../../models/table.js';
import type { LearningPlan } from '../plan.js';

/** Jacobians are taken over this many spreads of a parameter. It only has to be small. */
const NUDGE = 1e-5;
/** Noise stops falling with the range at about this share of the field's radius. */
const NEAR_SHARE = 0.2;
/** Sigma starts at this share of the usual. A first reading may be all noise, so a sigma that is taken from one starts higher. */
const FIRST_SHARE = 0.5;
const FIRST_RELATIVE_SHARE = 3;

/** What a sensor has learned of its noise, which all hypotheses share. */
export interface NoiseLevel {
  /** The logarithm of sigma at a usual range, and the power of the range that it grows with. */
  known?: Gaussian;
  /** The share of sigma's square that lasts from one reading to the next. */
  correlated: number;
  /** Readings under this are not reported, if that is known. */
  floor?: number;
}

/** A sensor with a built-in model, as it was briefed. */
export interface BuiltIn {
  index: number;
  model: string;
  parameters: ModelParameters;
  /** The keys among them that nobody set. */
  learned: readonly string[];
}

type Expectation = Pick<ScalarMeasurement, 'expected' | 'residual'>;

/** A `SensorModel` that is built in, and whose unset keys are learned. */
export class LearnedModel {
  readonly kind: ScalarModel;
  readonly isRelative: boolean;
  readonly isRange: boolean;
  readonly isDelayed: boolean;
  readonly label: Label | undefined;
  readonly perMetre: number;
  /** Whether it has the scenario's model, and so shares its parameters and its noise with the others. */
  readonly isCommon: boolean;
  /** The common parameters, its own offset and any displacement, each in its spreads, from its mean before any reading. */
  calibration: Gaussian;
  parameters: ModelParameters = {};
  readonly noise: NoiseLevel = { correlated: 0 };
  /** The time of its first reading, from which its skew counts. All hypotheses share it. */
  readonly clock: { epoch?: number } = {};
  private readonly learnsSigma: boolean;
  private readonly unknowns: Array<Unknown | undefined>;
  private measurement!: Expectation;
  private nudged: Expectation[] = [];
  /** For each drifting parameter, the model once that has moved by one spread. */
  private drifted: Expectation[] = [];

  constructor(
    readonly spec: BuiltIn,
    private readonly plan: LearningPlan,
    /** The offset that it has learned from other tags. */
    readonly inherited = 0,
  ) {
    this.kind = MEASUREMENTS[spec.model];
    const [offset] = this.kind.unknowns;
    this.learnsSigma = this.learns('sigma');
    this.isRelative = offset.relative ?? false;
    this.isRange = this.kind.isRange ?? false;
    this.isDelayed = this.kind.isDelayed ?? false;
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
    const skew = plan.hasSkew ? [{ key: SKEW, mean: 0, spread: this.kind.skewSpread ?? 0 }] : [];
    this.unknowns = [...shared, own, ...place, ...skew].map((unknown) =>
      unknown && this.learns(unknown.key) ? unknown : undefined,
    );
    this.calibration = { mean: zeros(this.unknowns.length), covariance: identity(this.unknowns.length) };
    this.adopt(this.calibration);
    if (!this.isRelative) this.meet(0);
  }

  get learned(): LearnedModel {
    return this;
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
  isPlausibleAt(drift: Vector): boolean {
    const parameters = this.parametersAt(drift);
    return this.kind.unknowns.every(({ key, plausible }) => {
      const value = parameters[key];
      return !plausible || !this.learns(key) || (value >= plausible[0] && value <= plausible[1]);
    });
  }

  /** Its keys, where the drifting parameters have moved by so many spreads. */
  parametersAt(drift: Vector): ModelParameters {
    if (this.plan.drifting.length === 0) return this.parameters;
    const parameters: Record<string, number> = { ...this.parameters };
    for (const [i, unknown] of this.plan.drifting.entries())
      if (this.isCommon && this.learns(unknown.key))
        parameters[unknown.key] = moved(unknown, parameters[unknown.key], drift[i]);
    return parameters;
  }

  learns(key: string): boolean {
    return this.spec.learned.includes(key);
  }

  adopt(calibration: Gaussian): void {
    const at = (nudged: number): ModelParameters => {
      const parameters: Record<string, number> = { ...this.spec.parameters };
      for (const { key, mean } of this.plan.drifting) if (this.isCommon && this.learns(key)) parameters[key] = mean;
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
    const { drifting } = this.plan;
    this.drifted = identity(drifting.length).map((drift) => this.expectationOf(this.parametersAt(drift)));
  }

  private expectationOf(parameters: ModelParameters): Expectation {
    const measurement = new ScalarMeasurement(
      this.kind,
      this.kind.realKeys ? Object.assign({}, parameters, this.kind.realKeys) : parameters,
    );
    if (!this.learns(DISPLACEMENTS[0]) && !this.learns(SKEW)) return measurement;
    const displacement = DISPLACEMENTS.map((key) => parameters[key] ?? 0);
    const gainedBy = (time = 0): number => (parameters[SKEW] ?? 0) * (time - (this.clock.epoch ?? time));
    return {
      expected: (target, sensor, given) =>
        measurement.expected(target, addVectors(sensor, displacement), given) + gainedBy(given?.time),
      residual: (a, b) => measurement.residual(a, b),
    };
  }

  componentOf(reading: Reading, component = 0): number {
    return reading[component];
  }

  expected(target: Vector, sensor: Vector, given?: Covariates, drift?: Vector, level?: number): number {
    const usual = this.measurement.expected(target, sensor, given);
    let value = usual;
    // A model is linear in its drifting parameters.
    for (let i = 0; drift && i < drift.length; i++)
      value += drift[i] * (this.drifted[i].expected(target, sensor, given) - usual);
    return level && this.unknowns[0] && !given?.component ? moved(this.unknowns[0], value, level) : value;
  }

  residual(a: number, b: number): number {
    return this.measurement.residual(a, b);
  }

  /** Of the expected value, against each entry of `calibration`. */
  jacobian(target: Vector, sensor: Vector, given?: Covariates): Vector {
    const { nudged } = this;
    const value = this.measurement.expected(target, sensor, given);
    const slopes = zeros(nudged.length);
    for (let i = 0; i < slopes.length; i++) slopes[i] = (nudged[i].expected(target, sensor, given) - value) / NUDGE;
    return slopes;
  }

  /** What `noise` is multiplied by to give the logarithm of sigma. */
  noiseRegressors(expected: number): Vector {
    return [1, this.growthAt(expected)];
  }

  private growthAt(expected: number): number {
    const range = Math.abs(expected) / this.plan.fieldMetres;
    return this.isRange && this.learnsSigma ? Math.log(2 * range + NEAR_SHARE) : 0;
  }

  /** A signal with no scale of its own takes its first sigma from its first reading. */
  meet(reading: number, time?: number): void {
    this.clock.epoch ??= time;
    if (this.noise.known) return;
    const sigma =
      (this.learnsSigma &&
        this.perMetre *
          this.kind.usualSigma(this.plan.fieldMetres, reading) *
          (this.isRelative ? FIRST_RELATIVE_SHARE : FIRST_SHARE)) ||
      this.parameters.sigma;
    this.noise.known = { mean: [Math.log(sigma), 0], covariance: identity(2) };
  }

  /** What a sound device of this kind may well have. */
  usualSigmaAt(expected: number): number {
    return this.perMetre * this.kind.usualSigma(Math.max(this.plan.fieldMetres, this.isRange ? expected : 0), expected);
  }

  /** The residuals show only part of the shadowing, so that is added to what they show. */
  sigmaAt(expected: number): number {
    if (!this.noise.known || !this.learnsSigma) return this.spec.parameters.sigma;
    const { mean } = this.noise.known;
    const seen = Math.exp(mean[0] + mean[1] * this.growthAt(expected));
    return this.kind.shadowing ? Math.sqrt(seen * seen + this.kind.shadowing.sigma ** 2) : seen;
  }

  /** Near the floor only the lucky readings are reported, and so they are too high by this much on average. */
  selectionBiasAt(expected: number): number {
    const { floor, known } = this.noise;
    if (floor === undefined || !known) return 0;
    const sigma = this.learnsSigma ? Math.exp(known.mean[0]) : this.parameters.sigma;
    const sigmas = (floor - expected) / sigma;
    // The inverse Mills ratio, to within 0.1.
    return (sigma * Math.log1p(Math.exp(1.2 * sigmas + 0.4))) / 1.2;
  }

  /** Readings that share their shadowing count as one, but for the part of their noise that is fresh. */
  worthOf(count: number, gapSeconds: number): number {
    const { shadowing } = this.kind;
    if (!shadowing || !this.learnsSigma) return count;
    const sharing = count * Math.max(1, shadowing.seconds / gapSeconds);
    return count / (1 + (shadowing.sigma / this.sigmaAt(0)) ** 2 * (sharing - 1));
  }
}

function moved({ relative, spread }: Unknown, from: number, spreads: number): number {
  return relative ? from * Math.exp(spreads * spread) : from + spreads * spread;
}
