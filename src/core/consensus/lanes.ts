import { type Exchange, type Inbox, isSilent, NOBODY, type Part, type Round, SILENCE } from './exchange.js';

/** A frame with parts has this phase. The ledger puts their reals under their own. */
export const PARTS_PHASE = 'tags';

/** One exchange among several that share frames. */
export interface Lane {
  target: string;
  exchange: Exchange<void>;
  /** What its parts say beside their values. */
  header(): Pick<Part, 'startsIn' | 'endsIn' | 'call'>;
}

/** A lane, and the round that it is waiting in. */
interface Running extends Lane {
  said: Round;
  round: number;
}

export interface Crossing {
  /** Parts that go on every frame. */
  announcements(): Part[];
  hear(part: Part): void;
}

/** Runs exchanges side by side. Each keeps the rounds that it would have alone, and those of one round share a frame. */
export class Lanes {
  private running: Running[] = [];
  private now = 0;

  constructor(private readonly crossing: Crossing) {}

  /** A lane's first round follows round `after`. */
  add(lane: Lane, after = 0): void {
    const { done, value } = lane.exchange.next();
    if (!done) this.running.push({ said: value, round: Math.max(after, this.now) + (value.before ?? 0) + 1, ...lane });
  }

  /** `onEnd` is told of each lane that ends, and of the round in which it would have been free again. */
  *run(onEnd: (target: string, round: number) => void): Exchange<void> {
    while (this.running.length > 0) {
      const round = Math.min(...this.running.map((lane) => lane.round));
      const due = this.running.filter((lane) => lane.round === round);
      const before = round - this.now - 1;
      this.now = round;
      const inbox = yield { before, ...this.merged(due) };
      const heard = inbox.map((message) => message?.parts && new Map(message.parts.map((part) => [part.target, part])));
      for (const message of inbox) for (const part of message?.parts ?? []) this.crossing.hear(part);
      for (const lane of due) {
        const { said, target } = lane;
        const own: Inbox = heard.map((parts) => fitting(parts?.get(target), said));
        const { done, value } = lane.exchange.next(own);
        const free = round + (said.after ?? 0);
        if (done) {
          this.running = this.running.filter((other) => other !== lane);
          onEnd(target, free);
        } else [lane.said, lane.round] = [value, free + (value.before ?? 0) + 1];
      }
    }
  }

  private merged(due: readonly Running[]): Round {
    const speaking = due.filter(({ said }) => said.to?.length !== 0);
    const parts = speaking
      .filter(({ target }) => target !== '')
      .map(
        ({ target, said: { phase, values, runs, records, zeros }, header }): Part => ({
          target,
          phase,
          values,
          runs,
          records,
          zeros,
          ...header(),
        }),
      );
    const announcements = speaking.length > 0 ? this.crossing.announcements() : [];
    return {
      phase: PARTS_PHASE,
      values: SILENCE,
      parts: [
        ...announcements.filter((announcement) => !parts.some(({ target }) => target === announcement.target)),
        ...parts,
      ],
      to: union(due.map(({ said }) => said.to)),
      from: union(due.map(({ said }) => said.from)),
      unaddressed: union(due.map(({ said }) => said.unaddressed ?? NOBODY)),
      maySkip: due.every(({ said }) => said.maySkip || said.from?.length === 0),
      copies: Math.max(...due.map(({ said }) => said.copies ?? 1)),
      accepts: () => false,
    };
  }
}

/** A part of another phase, or of the wrong shape, counts as lost. */
function fitting(part: Part | undefined, said: Round): Part | undefined {
  if (part?.phase !== said.phase) return undefined;
  return isSilent(part) || said.accepts(part) ? part : undefined;
}

/** Of lists of neighbours, in which nothing stands for all. */
function union(lists: ReadonlyArray<readonly number[] | undefined>): readonly number[] | undefined {
  return lists.includes(undefined) ? undefined : [...new Set((lists as number[][]).flat())].sort((a, b) => a - b);
}
