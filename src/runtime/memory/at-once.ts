import type { AveragingRound } from '../../core/consensus/averaging-round.js';
import type { Ready } from '../../core/peer/messages.js';
import type { Peer } from '../../core/peer/peer.js';
import { FlatAveraging } from './averaging.js';
import type { Station } from './station.js';

/** Up to here a round's number takes one byte, so all frames of a sum have one size. */
const ONE_BYTE_ROUNDS = 128;

/** Does all rounds of a plain averaging sum for the sensors, whose filters sleep meanwhile. */
export class AveragingAtOnce {
  private flat: FlatAveraging | undefined;

  constructor(
    private readonly stations: readonly Station[],
    private readonly hasFaults: boolean,
  ) {}

  /** False unless all sensors are beginning the same such sum. */
  run(): boolean {
    const { stations } = this;
    const sums = this.commonSum();
    if (!sums) return false;
    const [{ rounds }, { round }] = [sums[0], (stations[0].outgoing as Ready).frame];
    const isQuiet = !this.hasFaults && round + rounds <= ONE_BYTE_ROUNDS && stations.every(({ peer }) => peer?.isQuiet);
    this.flat ??= new FlatAveraging(
      stations.map(({ index, neighbours }) => ({
        index,
        neighbours: neighbours.map((other) => other.index),
        weights: sums[index].weights,
      })),
    );
    const { flat } = this;
    flat.begin(sums);
    for (let done = 0; done < rounds; done++) {
      if (!isQuiet) this.passHeaders(flat, sums, done === 0);
      flat.mix();
    }
    flat.end(sums);
    for (const station of stations) {
      if (isQuiet) station.countPlainly(rounds);
      station.next = station.peer?.endAveraging(isQuiet ? rounds : 0);
    }
    return true;
  }

  private commonSum(): AveragingRound[] | undefined {
    const sums: AveragingRound[] = [];
    for (const { peer } of this.stations) {
      const own = peer?.averaging;
      if (!own) return undefined;
      const { phase, rounds, values } = sums[0] ?? own;
      if (own.phase !== phase || own.rounds !== rounds || own.values.length !== values.length) return undefined;
      sums.push(own);
    }
    return sums;
  }

  /** Where frames can be lost, or have news in their headers, each is sent and heard. Only their values stay behind. */
  private passHeaders(flat: FlatAveraging, sums: readonly AveragingRound[], isFirst: boolean): void {
    const { stations } = this;
    if (!isFirst) for (const station of stations) station.outgoing = (station.peer as Peer).repeat();
    for (const station of stations) {
      const { arrived, inbox, index, peer } = station;
      station.exchange();
      peer?.hear(inbox, arrived);
      flat.weigh(index, sums[index].weights, inbox);
    }
  }
}
