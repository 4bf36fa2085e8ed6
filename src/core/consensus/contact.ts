import type { Place } from './place.js';

/** While a neighbour is in another tree or silent, it is told of ours in every so many steps. */
export const PROBE_STEPS = 5;

/** Steps in which something came at least as often as probes do. */
export class Streak {
  private first = 0;
  last = Number.NEGATIVE_INFINITY;

  get steps(): number {
    return this.last - this.first;
  }

  note(step: number): void {
    if (step - this.last > PROBE_STEPS) this.first = step;
    this.last = step;
  }
}

/** What a sensor knows of one neighbour. */
export class Contact {
  place: Place | undefined;
  /** The steps in a row in which its frame did not come, and the frames that those stand for. */
  misses = 0;
  missing = 0;
  /** The frames that did not come later in this step. */
  gaps = 0;
  /** The copies of its last frame that mattered. */
  copies = 1;
  judgedIn = 0;
  failures = 0;
  shunnedUntil = 0;
  /** The last step in whose own rounds it told its place, which is later news than that step's note. */
  toldIn = -1;
  probed = new Streak();
}
