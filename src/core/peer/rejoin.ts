import { type Exchange, SILENCE } from '../consensus/exchange.js';
import type { Neighbourhood } from '../consensus/neighbourhood.js';
import {
  addInformation,
  type Gaussian,
  noInformation,
  pack,
  packedSize,
  toGaussian,
  toInformation,
  unpack,
} from '../math/gaussian.js';
import { type Frame, type Note, REJOIN_PHASE } from './messages.js';

/** A restarted sensor listens for this many rounds before it runs its filter, and asks for this many in all. */
const LISTENING_ROUNDS = 8;
const ASKING_ROUNDS = 16;
const LISTENING_STEPS = 5;

/** A sensor's answer to a restarted neighbour. */
export function trackMessage(degree: number, state: Gaussian | undefined): Float64Array {
  return Float64Array.of(degree, ...(state ? pack({ vector: state.mean, matrix: state.covariance }) : []));
}

export function isTrackMessage(track: Float64Array, stateSize: number): boolean {
  return (track.length === 1 || track.length === 1 + packedSize(stateSize)) && track[0] >= 1;
}

/** What a restarted sensor learns from its neighbours: their degrees, and where the target is. */
export class Rejoin {
  private readonly answers = new Map<number, Gaussian | undefined>();
  private rounds = 0;

  constructor(
    private readonly neighbourhood: Neighbourhood,
    private readonly stateSize: number,
  ) {}

  get asking(): boolean {
    return this.answers.size < this.neighbourhood.neighbours.length && this.rounds < ASKING_ROUNDS;
  }

  hear(inbox: ReadonlyArray<Frame | Note | undefined>): void {
    this.rounds++;
    for (const [n, frame] of inbox.entries()) {
      if (!frame?.track) continue;
      this.neighbourhood.learnDegree(n, frame.track[0]);
      const state = frame.track.length > 1 ? unpack(frame.track.subarray(1), this.stateSize) : undefined;
      this.answers.set(n, state && { mean: state.vector, covariance: state.matrix });
    }
  }

  /** On a tree the answers come as notes, with each step counting as a round. */
  get awaitsNotes(): boolean {
    return this.answers.size === 0 && this.neighbourhood.neighbours.length > 0 && this.rounds < LISTENING_STEPS;
  }

  *listen(): Exchange<void> {
    for (let round = 0; round < LISTENING_ROUNDS && this.asking; round++) {
      yield { phase: REJOIN_PHASE, values: SILENCE, accepts: () => false };
    }
  }

  /** The neighbours' states averaged in information form, which counts nothing twice, if any answered. */
  get track(): Gaussian | undefined {
    const states = this.neighbourhood.neighbours.flatMap((_, n) => this.answers.get(n) ?? []);
    if (states.length === 0) return undefined;
    const average = states.reduce(
      (sum, state) => addInformation(sum, toInformation(state), 1 / states.length),
      noInformation(this.stateSize),
    );
    return toGaussian(average);
  }
}
