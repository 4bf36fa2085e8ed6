import type { Audit } from '../learning/audit.js';
import type { Vector } from '../math/matrix.js';
import { Recent } from '../math/recent.js';
import type { ModelParameters, Observation } from '../models/measurement.js';
import { ScalarMeasurement } from '../models/scalar-measurement.js';
import { MEASUREMENTS } from '../models/table.js';
import type { SensorSpec } from '../peer/briefing.js';

/** Enough for a median that is good to a tenth. */
const SAMPLES = 200;

/** What one sensor has reported so far. */
export class Dossier {
  audit: Audit | undefined;
  position: Vector;
  /** Its model's keys as they now stand, and the model that they make if it is a built-in one. */
  parameters: ModelParameters;
  measurement: ScalarMeasurement | undefined;
  scatter: number | undefined;
  /** All its readings, and the steps in which it held any against the answer. */
  readings = 0;
  steps = 0;
  lastStep = 0;
  wild = 0;
  /** The steps in which it disagreed while most others agreed, and its residuals then. */
  dissents = 0;
  firstDissent = 0;
  readonly misses = new Recent(SAMPLES);
  readonly values = new Recent(SAMPLES);
  /** Its latest value, how often in a row that has come, and the longest such run. */
  private value = Number.NaN;
  private repeats = 0;
  stuck = { value: 0, readings: 0 };

  constructor(readonly spec: SensorSpec) {
    this.position = spec.position;
    this.parameters = spec.parameters;
    this.learn({});
  }

  read({ readings, position }: Observation): void {
    this.position = position;
    for (const [value] of readings) {
      this.readings++;
      this.values.add(value);
      this.repeats = value === this.value ? this.repeats + 1 : 1;
      this.value = value;
      if (this.repeats > this.stuck.readings) this.stuck = { value, readings: this.repeats };
    }
  }

  hear(audit: Audit, step: number): void {
    this.audit = audit;
    this.scatter = audit.scatter ?? this.scatter;
    if (audit.learned) this.learn(audit.learned);
    if (audit.residual === undefined) return;
    this.steps++;
    this.lastStep = step;
    this.wild += audit.wild;
  }

  noteDissent(step: number): void {
    if (!this.audit?.disagrees || this.audit.residual === undefined) return;
    if (this.dissents++ === 0) this.firstDissent = step;
    this.misses.add(this.audit.residual);
  }

  private learn(learned: ModelParameters): void {
    const { model } = this.spec;
    this.parameters = { ...this.parameters, ...learned };
    if (Object.hasOwn(MEASUREMENTS, model))
      this.measurement = new ScalarMeasurement(MEASUREMENTS[model], this.parameters);
  }
}
