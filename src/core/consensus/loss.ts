/** Frames that the estimate of the loss spans. */
const MEMORY = 200;
/** A frame that matters is repeated until it has only this chance of being lost, up to so many copies. */
const TOLERATED = 0.02;
const MOST_COPIES = 6;
/** A live neighbour is given up for dead less than once in this many silences. */
const FALSE_ALARM = 1e-3;

/** What a sensor has seen of the loss on its links. */
export class Loss {
  private sent = 0;
  private lost = 0;

  /** How often to send a frame that matters. */
  get copies(): number {
    if (this.lost < 0.5) return 1;
    return Math.min(MOST_COPIES, Math.ceil(Math.log(TOLERATED) / Math.log(this.lost / (this.sent + 1))));
  }

  count(sent: number, lost: number): void {
    const kept = Math.max(0, 1 - sent / MEMORY);
    this.sent = kept * this.sent + sent;
    this.lost = kept * this.lost + lost;
  }

  /** Whether so many frames in a row are too many to have been lost by chance, from Jeffreys' prior for the loss. */
  rulesOut(missing: number): boolean {
    let chance = 1;
    for (let i = 0; i < missing; i++) chance *= (this.lost + 0.5 + i) / (this.sent + 1 + i);
    return chance < FALSE_ALARM;
  }
}
