import type { Anchoring } from '../../core/consensus/averaging-round.js';
import type { Neighbourhood } from '../../core/consensus/neighbourhood.js';
import { kernels, workspace } from '../../core/math/kernels.js';

/** All rounds of one averaging sum at all sensors, over one flat array. It gives the bits that their frames would. */
export class FlatAveraging {
  private readonly table: Float64Array;
  /** Each end of each link: the sensor, its neighbour, and the cell of the table that names the neighbour's row. */
  private readonly ends: Int32Array;

  /** The weights must not change, and they do not while no message goes missing. */
  constructor(sensors: ReadonlyArray<Pick<Neighbourhood, 'index' | 'neighbours' | 'weights'>>) {
    const [table, ends]: number[][] = [[], []];
    for (const { index, neighbours, weights } of sensors) {
      const passes = Math.max(1, Math.ceil(neighbours.length / 4));
      table.push(
        weights.reduce((own, weight) => own - weight, 1),
        passes,
      );
      for (let n = 0; n < 4 * passes; n += 4) {
        const places = [n, n + 1, n + 2, n + 3];
        for (const place of places) {
          if (place < neighbours.length) ends.push(index, neighbours[place], table.length);
          table.push(neighbours[place] ?? index);
        }
        table.push(...places.map((place) => weights[place] ?? 0));
      }
    }
    this.table = Float64Array.from(table);
    this.ends = Int32Array.from(ends);
  }

  /** Replaces each sensor's values with what it holds after so many rounds, and `previous` with what it held before the last. An anchor at their end stays as it is. */
  run(values: readonly Float64Array[], previous: readonly Float64Array[], rounds: number, anchoring?: Anchoring): void {
    const axes = anchoring?.dimensions ?? 0;
    const length = values[0].length - axes;
    const stride = values[0].length + (values[0].length % 2);
    const table = workspace.begin().put(this.table);
    const moves = workspace.reserve(axes && (this.ends.length / 3) * (1 + axes));
    const moved = axes && this.planMoves(values, axes, table, moves);
    let from = workspace.zeros(stride * (values.length + moved));
    let into = workspace.reserve(stride * (values.length + moved));
    const cells = workspace.values;
    for (let k = 0; k < values.length; k++) cells.set(values[k], (from >> 3) + k * stride);
    for (let round = 0; round < rounds; round++) {
      if (anchoring?.shifting) {
        const { address, steps } = anchoring.shifting;
        kernels.shiftRows(moves, moved, axes, address, steps, stride, from, values.length);
      }
      kernels.averageRound(table, values.length, stride, from, into);
      [from, into] = [into, from];
    }
    for (let k = 0; k < values.length; k++) {
      const own = values[k];
      for (let i = 0, at = (from >> 3) + k * stride; i < length; i++) own[i] = cells[at + i];
      for (let i = 0, at = (into >> 3) + k * stride; i < length; i++) previous[k][i] = cells[at + i];
    }
  }

  /** Gives a further row to each neighbour whose anchor is not the sensor's own, for its shifted values. Counts them. */
  private planMoves(values: readonly Float64Array[], axes: number, table: number, moves: number): number {
    const { ends } = this;
    const cells = workspace.values;
    const anchorAt = values[0].length - axes;
    let count = 0;
    for (let e = 0; e < ends.length; e += 3) {
      const at = (moves >> 3) + count * (1 + axes);
      cells[at] = ends[e + 1];
      let isElsewhere = false;
      for (let i = 0; i < axes; i++) {
        cells[at + 1 + i] = values[ends[e]][anchorAt + i] - values[ends[e + 1]][anchorAt + i];
        isElsewhere ||= cells[at + 1 + i] !== 0;
      }
      if (isElsewhere) cells[(table >> 3) + ends[e + 2]] = values.length + count++;
    }
    return count;
  }
}
