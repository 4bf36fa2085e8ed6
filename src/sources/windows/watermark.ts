/** The sensors that were heard last set the time, if that was within so many readings. */
export const MOST_VOTERS = 15;
export const VOTING_READINGS = 200;

/** A time in the stream, and when it came. */
export interface Mark {
  time: number;
  at: number;
}

/** A sensor's latest time. One that is behind has no say. */
interface Voter extends Mark {
  sensor: number;
  /** Of all readings, when it was heard. */
  count: number;
  isBehind: boolean;
}

/** The time that over half of the sensors have reached, so that one fast clock hurries nobody. All times are in seconds. */
export class Watermark implements Mark {
  time = 0;
  at = 0;
  /** The readings that it has seen. */
  count = 0;
  /** In the order in which they were heard. */
  private voters: Voter[] = [];

  get sensors(): number {
    return this.voters.length;
  }

  get areMostBehind(): boolean {
    return 2 * this.voters.filter(({ isBehind }) => isBehind).length > this.voters.length;
  }

  /** Where it would be by `now`, if the stream keeps pace with the wall clock. */
  expectedAt(now: number): number {
    return this.time + (now - this.at);
  }

  lastTimeOf(sensor: number): number {
    return this.voters.find((voter) => voter.sensor === sensor)?.time ?? -Infinity;
  }

  restart(time: number, now: number): void {
    [this.time, this.at, this.voters] = [time, now, []];
  }

  /** A sensor has reached this time. Unless it `mayOutrun` them, the watermark passes no time that a sensor has given. */
  advance(sensor: number, time: number, now: number, mayOutrun: boolean): void {
    this.note(sensor, time, now, false);
    const reached: number[] = [];
    let latest = -Infinity;
    for (const voter of this.voters) {
      if (voter.isBehind) continue;
      // Sorted by insertion, since this runs for every reading and they are nearly in order.
      const own = voter.time + (now - voter.at);
      let i = reached.length;
      for (; i > 0 && reached[i - 1] > own; i--) reached[i] = reached[i - 1];
      reached[i] = own;
      latest = Math.max(latest, voter.time);
    }
    [this.time, this.at] = [Math.min(reached[(reached.length - 1) >> 1], mayOutrun ? Infinity : latest), now];
  }

  /** A sensor was heard, with a time that is too early to count. */
  passOver(sensor: number, now: number): void {
    this.note(sensor, this.lastTimeOf(sensor), now, true);
  }

  /** Moves the stream's times, or the moments at which they came, by so many seconds. */
  shift(key: keyof Mark, seconds: number): void {
    for (const mark of [this, ...this.voters]) mark[key] += seconds;
  }

  private note(sensor: number, time: number, now: number, isBehind: boolean): void {
    const { voters } = this;
    const place = voters.findIndex((voter) => voter.sensor === sensor);
    if (place >= 0) voters.splice(place, 1);
    voters.push({ sensor, time, at: now, count: ++this.count, isBehind });
    while (voters.length > MOST_VOTERS || voters[0].count < this.count - VOTING_READINGS) voters.shift();
  }
}
