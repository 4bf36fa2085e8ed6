import type { Surroundings } from '../consensus/surroundings.js';
import { kernels, workspace } from '../math/kernels.js';

/** All rounds of one Metropolis sum at all sensors, over one flat array. It gives the bits that their frames would. */
export class FlatAveraging {
  private readonly table: Float64Array;

  /** The weights must not change, and they do not while no message goes missing. */
  constructor(sensors: readonly Surroundings[]) {
    const rows = sensors.flatMap(({ index, neighbours, weights }) => {
      const passes = Math.max(1, Math.ceil(neighbours.length / 4));
      const row = [weights.reduce((own, weight) => own - weight, 1), passes];
      for (let n = 0; n < 4 * passes; n += 4) {
        const places = [n, n + 1, n + 2, n + 3];
        row.push(...places.map((place) => neighbours[place] ?? index), ...places.map((place) => weights[place] ?? 0));
      }
      return row;
    });
    this.table = Float64Array.from(rows);
  }

  /** Replaces each sensor's values with what it holds after so many rounds. */
  run(values: readonly Float64Array[], rounds: number): void {
    const { length } = values[0];
    const stride = length + (length % 2);
    const table = workspace.begin().put(this.table);
    let from = workspace.zeros(stride * values.length);
    let into = workspace.reserve(stride * values.length);
    const cells = workspace.values;
    for (let k = 0; k < values.length; k++) cells.set(values[k], (from >> 3) + k * stride);
    for (let round = 0; round < rounds; round++) {
      kernels.averageRound(table, values.length, stride, from, into);
      [from, into] = [into, from];
    }
    for (let k = 0; k < values.length; k++) {
      const own = values[k];
      for (let i = 0, at = (from >> 3) + k * stride; i < length; i++) own[i] = cells[at + i];
    }
  }
}
