import { RunError } from '../errors.js';
import { Appointment } from './appointment.js';
import { centred } from './centred.js';
import type { Exchange } from './exchange.js';
import { metropolis } from './metropolis.js';
import { withoutZeros } from './sparse.js';
import type { Sum, Summand } from './summand.js';
import type { Surroundings } from './surroundings.js';
import { treeSum } from './tree.js';

/** The network as one target's filter uses it. */
export class Network {
  readonly appointment = new Appointment();
  private readonly plainSum: Sum;

  constructor(readonly around: Surroundings) {
    this.plainSum = metropolis(around, around.settings.metropolisRounds);
  }

  get sensorCount(): number {
    return this.around.sensorCount;
  }

  /** The paper's K: the sensors that can be reached. */
  get size(): number {
    return this.around.size;
  }

  /** On a tree that loses nothing, all sensors get the same sums. */
  get isExact(): boolean {
    return this.around.tree?.copies === 1;
  }

  get isAveraged(): boolean {
    return !this.around.tree;
  }

  /** The steps after this one by the end of which word is sure to have reached every sensor. */
  get stepsOfWord(): number {
    const { fastSum, neighbours, sensorCount, settings, tree } = this.around;
    // No sensor is further away than this, since all but one of the neighbours are off the shortest way to it.
    const hops = sensorCount - neighbours.length;
    return tree || fastSum ? 1 : Math.ceil(hops / settings.metropolisRounds);
  }

  /** Calls every sensor to the first step that all can know of. */
  call(step: number): void {
    this.appointment.propose(step + this.stepsOfWord);
  }

  /** Whether some sensor has called for this step. Ask after the step's first sum, which may be what brings the word. */
  isCalled(step: number): boolean {
    return this.appointment.pending === step;
  }

  sum(summand: Summand, effort = 1): Exchange<Float64Array> {
    const { ownSum, settings } = this.around;
    for (let i = 0; i < summand.values.length; i++) {
      if (!Number.isFinite(summand.values[i])) {
        throw new RunError(`a sensor computed ${summand.values[i]} in phase ${summand.phase}`);
      }
    }
    const sum =
      settings.shortBits && summand.centre
        ? centred(summand, summand.centre, settings.shortBits, (moved) => this.sumByMethod(moved, effort))
        : this.sumByMethod(summand, effort);
    return ownSum && summand.shortLengths ? withoutZeros(sum, summand.values.length) : sum;
  }

  private sumByMethod(summand: Summand, effort: number): Exchange<Float64Array> {
    const { fastSum, ownSum, sensorCount, settings, tree } = this.around;
    if (tree) return treeSum(tree, sensorCount, summand, effort);
    if (ownSum) return ownSum(summand, effort);
    if (fastSum) return fastSum(summand, effort);
    if (settings.method === 'metropolis') return this.plainSum(summand, effort);
    // Its own phase, so that it is never mixed with the messages of a neighbour that has yet to fall back.
    return this.plainSum({ ...summand, phase: `${summand.phase}-fallback` }, effort);
  }
}
