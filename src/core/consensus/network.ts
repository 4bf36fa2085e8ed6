import { RunError } from '../../errors.js';
import type { Vector } from '../math/matrix.js';
import { anchored } from './anchored.js';
import { Appointment } from './appointment.js';
import type { Consensus } from './consensus.js';
import { Convergence } from './convergence.js';
import type { Exchange } from './exchange.js';
import type { Neighbourhood } from './neighbourhood.js';
import { FULL_REALS, type Packing } from './packing.js';
import { withoutZeros } from './sparse.js';
import type { Sum, Summand } from './summand.js';
import { topK } from './top-k.js';

/** Is shown a sensor's sums, for the user's sake. It changes none. */
export interface SumWatcher {
  watch(summand: Summand, network: Network, add: (summand: Summand) => Exchange<Float64Array>): Exchange<Float64Array>;
}

/** The network as one target's filter uses it. */
export class Network {
  readonly appointment = new Appointment();
  private readonly convergence = new Convergence();
  private readonly add: Sum;

  constructor(
    readonly neighbourhood: Neighbourhood,
    readonly consensus: Consensus,
    private readonly packing: Packing = FULL_REALS,
    private readonly watcher?: SumWatcher,
    /** The tag whose filter uses it, if there are tags. */
    readonly target = '',
  ) {
    this.add = consensus.createSum((lastMove) => this.convergence.note(lastMove));
  }

  /** The same network for one more target, whose sums run beside this one's. */
  another(target: string): Network {
    return new Network(this.neighbourhood, this.consensus, this.packing, this.watcher, target);
  }

  get sensorCount(): number {
    return this.neighbourhood.sensorCount;
  }

  /** The paper's K: the sensors that can be reached. */
  get size(): number {
    return this.neighbourhood.size;
  }

  /** On a tree that loses nothing, all sensors get the same sums. */
  get isExact(): boolean {
    return this.consensus.tree?.copies === 1;
  }

  /** As far as this sensor can tell, its recent sums ended far from the other sensors'. */
  get isFarFromAgreeing(): boolean {
    return this.convergence.isPoor;
  }

  get isAveraged(): boolean {
    return !this.consensus.tree;
  }

  /** The steps after this one by the end of which word is sure to have reached every sensor. */
  get stepsOfWord(): number {
    const { neighbours, sensorCount } = this.neighbourhood;
    const { rounds } = this.consensus;
    // No sensor is further away than this, since all but one of the neighbours are off the shortest way to it.
    const hops = sensorCount - neighbours.length;
    return rounds === undefined ? 1 : Math.ceil(hops / rounds);
  }

  /** Calls every sensor to the first step that all can know of. */
  call(step: number): void {
    this.appointment.propose(step + this.stepsOfWord);
  }

  /** Whether some sensor has called for this step. Ask after the step's first sum, which may be what brings the word. */
  isCalled(step: number): boolean {
    return this.appointment.pending === step;
  }

  /** The finest lattice whose points near this place can be sent exactly, as a summand's `origin` must be. */
  finestSpacingAt(place: Vector): number {
    return this.packing.finestSpacingAt(place);
  }

  sum(summand: Summand, effort = 1): Exchange<Float64Array> {
    const { phase, values } = summand;
    for (let i = 0; i < values.length; i++)
      if (!Number.isFinite(values[i])) throw new RunError(`a sensor computed ${values[i]} in phase ${phase}`);
    return this.watcher?.watch(summand, this, (watched) => this.send(watched, effort)) ?? this.send(summand, effort);
  }

  private send(summand: Summand, effort: number): Exchange<Float64Array> {
    const { importance, keep, origin, shortLengths, values } = summand;
    if (keep && importance) return topK(this.add(summand, effort), keep, importance);
    const sum = this.packing.sum(summand, (packed) =>
      origin ? anchored(this.add(packed, effort), origin.place, origin.anchoring) : this.add(packed, effort),
    );
    return this.consensus.sendsZeros && shortLengths ? withoutZeros(sum, values.length) : sum;
  }
}
