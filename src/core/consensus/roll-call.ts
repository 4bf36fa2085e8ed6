import type { Inbox } from './exchange.js';

/** Who a sensor has had word of lately. It rides in the header of every message once one has gone missing. */
export interface Roll {
  /** The roll is started afresh every so many rounds, and the later epoch wins. */
  epoch: number;
  /** One bit for each sensor. */
  present: Uint32Array;
}

/** Keeps count of the sensors that can be reached, from nothing but what arrives. It is idle until there is trouble. */
export class RollCall {
  size: number;
  /** What to send next. It is replaced and never changed, since neighbours may still be reading it. */
  roll: Roll | undefined;
  /** The sensors on it. */
  private counted = 0;
  private roundsInEpoch = 0;
  /** Time for word to cross the network a few times over, even with loss. */
  private readonly epochRounds: number;

  constructor(
    private readonly index: number,
    private readonly sensorCount: number,
  ) {
    this.size = sensorCount;
    this.epochRounds = 8 + Math.ceil(4 * Math.sqrt(sensorCount));
  }

  start(): Roll {
    return this.roll ?? this.open(0);
  }

  /** Takes in the rolls of one round's messages. */
  hear(inbox: Inbox<{ roll?: Roll }>): void {
    let own = this.start();
    let epoch = own.epoch + (++this.roundsInEpoch > this.epochRounds ? 1 : 0);
    for (let n = 0; n < inbox.length; n++) epoch = Math.max(epoch, inbox[n]?.roll?.epoch ?? 0);
    if (epoch > own.epoch) {
      // An epoch that was cut short would undercount.
      if (this.roundsInEpoch > this.epochRounds / 2) this.size = this.counted;
      own = this.open(epoch);
    }
    // Most rounds bring no news, and then the roll stays the same.
    let { present } = own;
    for (let n = 0; this.counted < this.sensorCount && n < inbox.length; n++) {
      const roll = inbox[n]?.roll;
      for (let i = 0; roll?.epoch === epoch && i < present.length; i++) {
        if ((roll.present[i] & ~present[i]) === 0) continue;
        if (present === own.present) present = present.slice();
        present[i] |= roll.present[i];
      }
    }
    if (present !== own.present) [this.roll, this.counted] = [{ epoch, present }, countBits(present)];
    this.size = Math.min(this.sensorCount, Math.max(this.size, this.counted));
  }

  private open(epoch: number): Roll {
    const present = new Uint32Array(Math.ceil(this.sensorCount / 32));
    present[this.index >>> 5] = 1 << (this.index & 31);
    [this.counted, this.roundsInEpoch] = [1, 0];
    this.roll = { epoch, present };
    return this.roll;
  }
}

function countBits(words: Uint32Array): number {
  let count = 0;
  for (let word of words) for (; word !== 0; word &= word - 1) count++;
  return count;
}
