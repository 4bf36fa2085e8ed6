// Covariance intersection. Each sensor updates an extended Kalman filter with its own readings, and then averages
// information with whichever neighbours it hears. Weights that add up to 1 never count a reading twice.

import type { FilterModule, FilterTools, Gaussian } from 'lcdpf';
import { inverse, Matrix } from 'ml-matrix';

/** Far below any sensor's noise, and far above rounding. */
const NUDGE_METRES = 1e-5;

/** The inverse of a covariance, and that times the mean. */
interface Information {
  matrix: Matrix;
  vector: Matrix;
}

function informationOf({ mean, covariance }: Gaussian): Information {
  const matrix = inverse(new Matrix(covariance.map((row) => [...row])));
  return { matrix, vector: matrix.mmul(Matrix.columnVector([...mean])) };
}

function stateOf({ matrix, vector }: Information): Gaussian {
  const covariance = inverse(matrix);
  return { mean: covariance.mmul(vector).to1DArray(), covariance: covariance.to2DArray() };
}

/** The matrix is symmetric, so half of it is enough to send. */
function pack({ matrix, vector }: Information): number[] {
  return [...vector.to1DArray(), ...matrix.to2DArray().flatMap((row, i) => row.slice(0, i + 1))];
}

function unpack(values: readonly number[], size: number): Information {
  const at = (i: number, k: number): number => (k > i ? at(k, i) : values[size + (i * (i + 1)) / 2 + k]);
  const indices = [...Array(size).keys()];
  const matrix = new Matrix(indices.map((i) => indices.map((k) => at(i, k))));
  return { matrix, vector: Matrix.columnVector(values.slice(0, size)) };
}

/** Adds a reading, with the model taken as linear around `mean`. */
function update(into: Information, mean: readonly number[], reading: readonly number[], tools: FilterTools): void {
  const { expected, covariance, difference } = tools;
  if (!expected || !covariance || !difference) throw new Error('it needs a model with additive noise');
  const predicted = expected(mean);
  const slopes = mean.map((_, i) => difference(expected(mean.with(i, mean[i] + NUDGE_METRES)), predicted));
  const jacobian = new Matrix(slopes).transpose().div(NUDGE_METRES);
  const gain = jacobian.transpose().mmul(inverse(new Matrix(covariance)));
  const linear = Matrix.columnVector(difference(reading, predicted)).add(jacobian.mmul(Matrix.columnVector([...mean])));
  into.matrix.add(gain.mmul(jacobian));
  into.vector.add(gain.mmul(linear));
}

export const createFilter: FilterModule['createFilter'] = (tools) => {
  const rounds = Number(tools.parameters.rounds ?? 1);
  let state = tools.prior;

  return function* step({ readings }) {
    const predicted = tools.predict(state);
    const information = informationOf(predicted);
    for (const reading of readings) update(information, predicted.mean, reading, tools);

    let own = pack(information);
    let heard = 0;
    for (let round = 0; round < rounds; round++) {
      const inbox = yield* tools.exchange('intersection', { values: own });
      const all = [own, ...inbox.map(({ values }) => values)];
      own = own.map((_, i) => all.reduce((sum, values) => sum + values[i], 0) / all.length);
      heard += inbox.length;
    }
    tools.log({ heard });
    state = stateOf(unpack(own, predicted.mean.length));
    return state;
  };
};
