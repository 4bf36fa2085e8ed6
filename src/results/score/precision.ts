// How well the readings alone can place the target.

import {
  add,
  addVectors,
  block,
  identity,
  inverse,
  type Matrix,
  sandwich,
  trace,
  type Vector,
  zeroMatrix,
  zeros,
} from '../../core/math/matrix.js';
import { quantile } from '../../core/math/recent.js';
import type { AdditiveNoise, Covariates, Label, ScalarModel } from '../../core/models/measurement.js';
import { MEASUREMENTS } from '../../core/models/table.js';
import type { Plan } from '../../scenario/plan/plan.js';
import { LOST_METRES } from './errors.js';

/** In metres, or metres a second. */
const NUDGE = 1e-5;
const LABELS: readonly Label[] = ['reference', 'ping'];
/** A filter that is this many times worse than one step's readings alone is no longer following them. */
const LOST_SNAPSHOTS = 3;
/** In a field too small for the paper's rule, this share of its diagonal is lost. */
const LOST_SHARE = 0.25;
/** Places to judge the field at, as shares of its sides. None is on a grid's sensor. */
const SHARES = [0.21, 0.43, 0.62, 0.83];

/** One reading, with what it depends on besides the target. */
export interface Observed {
  noise: AdditiveNoise;
  sensor: Vector;
  given?: Covariates;
  label?: Label;
  /** It counts so many times. */
  weight?: number;
}

/**
 * The Fisher information of readings on the target's position, and then on any velocity. An error that readings share
 * is taken out: that of a reference, where one is given, is as large as their own, and any other is unknown.
 */
export function fisherOf(readings: readonly Observed[], target: Vector, velocity: Vector = []): Matrix {
  const size = target.length + velocity.length;
  const labels = LABELS.filter((label) => readings.some((each) => each.label === label));
  const nudged = (values: Vector): Vector[] => identity(values.length).map((axis) => addVectors(values, axis, NUDGE));
  const [places, speeds] = [nudged(target), nudged(velocity)];
  let information: Matrix = zeroMatrix(size + labels.length);
  for (const { noise, sensor, given, label, weight = 1 } of readings) {
    const here = noise.expected(target, sensor, given);
    const changes: Vector[] = [];
    for (const place of places) changes.push(noise.difference(noise.expected(place, sensor, given), here));
    for (const each of speeds)
      changes.push(noise.difference(noise.expected(target, sensor, { ...given, velocity: each }), here));
    for (const each of labels)
      changes.push([Number(each === label) * NUDGE * Math.sqrt(noise.covariance[0][0]), ...zeros(here.length - 1)]);
    information = add(information, sandwich(changes, inverse(noise.covariance)), weight / NUDGE ** 2);
  }
  const referencePrior = Number(readings.some(({ given }) => given?.reference));
  let fisher: Matrix = block(information, size, size);
  for (const [l, label] of labels.entries()) {
    const row = information[size + l];
    const column = row.slice(0, size).map((value) => [value]);
    fisher = add(fisher, sandwich(column, [[1 / (row[size + l] + (label === 'reference' ? referencePrior : 0))]]), -1);
  }
  return fisher;
}

/** The error at which a track counts as lost. On the paper's scenario it is the paper's 5 m. */
export function lostMetresOf({ briefings, layout, measurements }: Plan): number {
  const { field, learning, sources } = briefings[0].shared;
  if (sources > 1) return LOST_METRES;
  const { low, high } = layout.field;
  const snapshots = SHARES.map((_, n) => {
    const place = low.map((value, i) => value + SHARES[(n * (i + 1) + i) % SHARES.length] * (high[i] - value));
    const readings = measurements.flatMap(({ additive: noise, uses, usesVelocity }, k): Observed[] => {
      if (!noise || usesVelocity || uses?.length) return [];
      const { learned, model, parameters, position } = briefings[k].self;
      const kind: ScalarModel | undefined = MEASUREMENTS[model];
      const reading = noise.expected(place, position)[0];
      const usual = learned.includes('sigma') && kind.usualSigma(learning.fieldMetres, reading);
      const weight = usual ? (parameters.sigma / usual / (kind.perMetre?.(parameters) ?? 1)) ** 2 : 1;
      return [{ noise, sensor: position, label: kind?.label, weight }];
    });
    if (readings.length < measurements.length) return 0;
    return Math.sqrt(trace(inverse(add(inverse(field.covariance), fisherOf(readings, place)))));
  });
  const metres = Math.max(
    LOST_SNAPSHOTS * quantile(snapshots, 0.5),
    Math.min(LOST_METRES, LOST_SHARE * learning.fieldMetres),
  );
  return Number(metres.toPrecision(2));
}
