import type { Anchoring, AveragingRound } from '../../core/consensus/averaging-round.js';
import type { Inbox } from '../../core/consensus/exchange.js';
import type { Neighbourhood } from '../../core/consensus/neighbourhood.js';
import { kernels, workspace } from '../../core/math/kernels.js';

/** The kernel takes so many neighbours in a pass. In its table, their weights follow their rows. */
const PASS = 4;

type Sums = ReadonlyArray<Pick<AveragingRound, 'values' | 'previous' | 'anchoring'>>;

/**
 * The arithmetic of an averaging sum at all sensors, over one flat array. It gives the bits that their frames would.
 * From `begin` to `end` the kernels' workspace is its own.
 */
export class FlatAveraging {
  private readonly table: Float64Array;
  /** Where each sensor starts in the table, and among the ends of links. */
  private readonly starts: number[] = [];
  private readonly firstEnds: number[] = [0];
  /** For each end of each link: the neighbour, the row that has its values in this sum, and the table's cell for that row. */
  private readonly others: number[] = [];
  private readonly rows: number[];
  private readonly cells: number[] = [];
  /** The layout of the present sum in the workspace. */
  private readonly at = { table: 0, moves: 0, moved: 0, stride: 0, from: 0, into: 0 };
  private anchoring: Anchoring | undefined;

  /** These weights hold in each sum until `weigh` gives others. */
  constructor(sensors: ReadonlyArray<Pick<Neighbourhood, 'index' | 'neighbours' | 'weights'>>) {
    const table: number[] = [];
    for (const { index, neighbours, weights } of sensors) {
      const passes = Math.max(1, Math.ceil(neighbours.length / PASS));
      this.starts.push(table.length);
      table.push(
        weights.reduce((own, weight) => own - weight, 1),
        passes,
      );
      for (let pass = 0; pass < passes; pass++) {
        const places = Array.from({ length: PASS }, (_, n) => PASS * pass + n);
        for (const place of places) {
          if (place < neighbours.length) this.cells.push(table.length);
          table.push(neighbours[place] ?? index);
        }
        table.push(...places.map((place) => weights[place] ?? 0));
      }
      this.firstEnds.push(this.others.push(...neighbours));
    }
    this.table = Float64Array.from(table);
    this.rows = [...this.others];
  }

  begin(sums: Sums): void {
    const { at } = this;
    const [{ anchoring, values }] = sums;
    const axes = anchoring?.dimensions ?? 0;
    this.anchoring = anchoring;
    at.stride = values.length + (values.length % 2);
    at.table = workspace.begin().put(this.table);
    at.moves = workspace.reserve(axes && this.others.length * (1 + axes));
    at.moved = axes && this.planMoves(sums, axes);
    at.from = workspace.zeros(at.stride * (sums.length + at.moved));
    at.into = workspace.reserve(at.stride * (sums.length + at.moved));
    for (let k = 0; k < sums.length; k++) workspace.values.set(sums[k].values, (at.from >> 3) + k * at.stride);
  }

  /** For the next round. The weight of a neighbour that was not heard stays with the sensor's own value. */
  weigh(sensor: number, weights: Float64Array, inbox: Inbox): void {
    const { values } = workspace;
    const table = this.at.table >> 3;
    const rows = this.anchoring ? this.rows : this.others;
    let own = 1;
    for (let n = 0, end = this.firstEnds[sensor]; n < inbox.length; n++, end++) {
      const weight = inbox[n] ? weights[n] : 0;
      values[table + this.cells[end]] = inbox[n] ? rows[end] : sensor;
      values[table + this.cells[end] + PASS] = weight;
      own -= weight;
    }
    values[table + this.starts[sensor]] = own;
  }

  /** One round at every sensor. */
  mix(): void {
    const { anchoring, at, starts } = this;
    const { from, into, stride } = at;
    if (anchoring?.shifting) {
      const { address, steps } = anchoring.shifting;
      kernels.shiftRows(at.moves, at.moved, anchoring.dimensions, address, steps, stride, from, starts.length);
    }
    kernels.averageRound(at.table, starts.length, stride, from, into);
    [at.from, at.into] = [into, from];
  }

  /** Gives each sensor what it holds now, and what it held before the last round. An anchor at their end stays as it is. */
  end(sums: Sums): void {
    const { from, into, stride } = this.at;
    const held = workspace.values;
    for (let k = 0; k < sums.length; k++) {
      const { previous, values } = sums[k];
      for (let i = 0, at = (from >> 3) + k * stride; i < previous.length; i++) values[i] = held[at + i];
      for (let i = 0, at = (into >> 3) + k * stride; i < previous.length; i++) previous[i] = held[at + i];
    }
  }

  /** Gives a further row to each neighbour whose anchor is not the sensor's own, for its shifted values. Counts them. */
  private planMoves(sums: Sums, axes: number): number {
    const { cells, firstEnds, others, rows } = this;
    const { values } = workspace;
    const anchorAt = sums[0].values.length - axes;
    let count = 0;
    for (let k = 0; k < sums.length; k++) {
      for (let end = firstEnds[k]; end < firstEnds[k + 1]; end++) {
        const move = (this.at.moves >> 3) + count * (1 + axes);
        values[move] = others[end];
        let isElsewhere = false;
        for (let i = 0; i < axes; i++) {
          values[move + 1 + i] = sums[k].values[anchorAt + i] - sums[others[end]].values[anchorAt + i];
          isElsewhere ||= values[move + 1 + i] !== 0;
        }
        rows[end] = isElsewhere ? sums.length + count++ : others[end];
        values[(this.at.table >> 3) + cells[end]] = rows[end];
      }
    }
    return count;
  }
}
