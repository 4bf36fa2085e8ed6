import { RollCall } from './roll-call.js';

/** Rounds that the observed loss rate averages over. */
const LOSS_MEMORY_ROUNDS = 20;
/** A neighbour unheard for this many rounds in a row is down, and no sign of a lossy link. */
const DOWN_ROUNDS = 8;

export function metropolisWeight(degree: number, otherDegree: number): number {
  return 1 / (1 + Math.max(degree, otherDegree));
}

/** What one sensor knows of the network. It is told its neighbours and the network's size, and learns the rest by messages. */
export class Neighbourhood {
  /** Each neighbour's degree and Metropolis weight, by its place in the inbox. */
  readonly degrees: number[] = [];
  readonly weights: Float64Array;
  readonly rollCall: RollCall;
  /** The whole network's shape, if it has been surveyed. */
  survey: { diameter: number } | undefined;
  /** The recent share of messages that did not arrive, from neighbours that are still heard from. */
  lossRate = 0;
  /** The places of the neighbours that are in range, and how they differ from those of the last step. */
  linked: readonly number[];
  hasChanged = false;
  hasNewLink = false;
  private readonly unheardRounds: Int32Array;

  constructor(
    readonly index: number,
    /** Their indices, in the inbox's order. */
    readonly neighbours: readonly number[],
    readonly sensorCount: number,
    /** Tells the user of something that changed how the run works. */
    readonly notify: (message: string) => void,
  ) {
    this.weights = new Float64Array(neighbours.length).fill(metropolisWeight(neighbours.length, 0));
    this.linked = [...neighbours.keys()];
    this.rollCall = new RollCall(index, sensorCount);
    this.unheardRounds = new Int32Array(neighbours.length);
  }

  /** How many sensors it believes it can reach, itself included: the paper's K. */
  get size(): number {
    return this.rollCall.size;
  }

  /** Whether it has seen or heard of a missing message. */
  get troubled(): boolean {
    return this.rollCall.roll !== undefined;
  }

  /** Rounds in which word gets from any sensor to any other. Without a survey it is a guess. */
  get diameter(): number {
    return this.survey?.diameter ?? Math.ceil(2 * Math.sqrt(this.sensorCount));
  }

  /** Takes the neighbours that are in range in this step. */
  setLinked(linked: readonly number[]): void {
    this.hasChanged = linked.join() !== this.linked.join();
    this.hasNewLink = linked.some((place) => !this.linked.includes(place));
    this.linked = linked;
  }

  learnDegree(neighbour: number, degree = 0): void {
    this.degrees[neighbour] = degree;
    this.weights[neighbour] = metropolisWeight(this.linked.length, degree);
  }

  /** Takes one round's inbox, in which `unsent` stands for a neighbour that had nothing for this sensor. */
  countLosses<Heard>(inbox: ReadonlyArray<Heard | undefined>, unsent: Heard): void {
    let expected = 0;
    let missing = 0;
    for (let n = 0; n < inbox.length; n++) {
      if (inbox[n] === unsent) continue;
      this.unheardRounds[n] = inbox[n] ? 0 : this.unheardRounds[n] + 1;
      if (this.unheardRounds[n] > DOWN_ROUNDS) continue;
      expected++;
      if (!inbox[n]) missing++;
    }
    this.lossRate += (missing / Math.max(expected, 1) - this.lossRate) / LOSS_MEMORY_ROUNDS;
  }
}
