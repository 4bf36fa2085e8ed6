/** The last round's move is a mean over about this many sums. */
const MEMORY_SUMS = 10;
/** On the paper's field three rounds leave more than this, and double the error. Five leave less, and cost a tenth. */
const MOST_MOVE = 0.5;

/** A sum that its last round still moved far has not converged. A sensor sees that in what its neighbours sent anyway. */
export class Convergence {
  private move = 0;
  private sums = 0;

  get isPoor(): boolean {
    return this.move > MOST_MOVE;
  }

  /** Takes the share of its length by which a sum moved in its last round. */
  note(lastMove: number): void {
    this.move += (Math.min(lastMove, 1) - this.move) / Math.min(++this.sums, MEMORY_SUMS);
  }
}
