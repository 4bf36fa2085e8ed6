import { RunError } from '../errors.js';
import { Appointment } from './appointment.js';
import { chebyshev } from './chebyshev.js';
import { type Exchange, hasLength } from './exchange.js';
import type { Rounds, SurveyedMethod } from './method.js';
import { metropolis, metropolisWeight } from './metropolis.js';
import type { Neighbourhood } from './neighbourhood.js';
import { RollCall } from './roll-call.js';
import type { Sum, Summand } from './summand.js';
import { type Survey, surveyNetwork } from './survey.js';
import { tree } from './tree.js';

/** The methods besides `metropolis`, which is also what each of them falls back to. */
export const SURVEYED_METHODS: Readonly<Record<string, SurveyedMethod>> = { chebyshev, tree };

export interface ConsensusSettings {
  method: string;
  rounds: Rounds;
  /** Rounds of a Metropolis sum, as the method or as its fallback. */
  metropolisRounds: number;
}

/** The network as one sensor sees it: what it has learnt by messages, and the sums that this allows. */
export class Network implements Neighbourhood {
  readonly weights: Float64Array;
  readonly rollCall: RollCall;
  readonly appointment = new Appointment();
  survey: Survey | undefined;
  /** The recent share of messages that did not arrive, from neighbours that are still heard from. */
  lossRate = 0;
  private readonly plainSum: Sum;
  private fastSum: Sum | undefined;

  constructor(
    readonly index: number,
    readonly neighbours: readonly number[],
    readonly sensorCount: number,
    private readonly settings: ConsensusSettings,
    readonly notify: (message: string) => void,
  ) {
    this.weights = new Float64Array(neighbours.length).fill(metropolisWeight(neighbours.length, 0));
    this.rollCall = new RollCall(index, sensorCount);
    this.plainSum = metropolis(this, settings.metropolisRounds);
  }

  get size(): number {
    return this.rollCall.size;
  }

  get troubled(): boolean {
    return this.rollCall.roll !== undefined;
  }

  /** Rounds in which word gets from any sensor to any other. Without a survey it is a guess. */
  get diameter(): number {
    return this.survey?.diameter ?? Math.ceil(2 * Math.sqrt(this.sensorCount));
  }

  /** Before step 1: learns the neighbours' degrees if the filter sums, and the whole shape if anything needs it. */
  *setUp(needs: { sums: boolean; survey?: boolean }): Exchange<void> {
    const method = needs.sums ? SURVEYED_METHODS[this.settings.method] : undefined;
    if (needs.sums) {
      const inbox = yield { phase: 'setup', values: Float64Array.of(this.neighbours.length), accepts: hasLength(1) };
      for (const [n, message] of inbox.entries()) if (message?.values.length) this.learnDegree(n, message.values[0]);
    }
    if (method || needs.survey) this.survey = yield* surveyNetwork(this, this.sensorCount);
    if (method && this.survey) this.fastSum = method(this, this.survey, this.settings.rounds);
  }

  learnDegree(neighbour: number, degree: number): void {
    this.weights[neighbour] = metropolisWeight(this.neighbours.length, degree);
  }

  /** Methods change only between steps, so that neighbours' rounds line up again as soon as they can. */
  beginStep(step: number): void {
    this.appointment.beginStep(step);
    if (!this.fastSum || !this.troubled) return;
    this.fastSum = undefined;
    const { method, metropolisRounds } = this.settings;
    this.notify(`messages went missing, so ${method} sums fell back to ${metropolisRounds} Metropolis rounds`);
  }

  /** Calls every sensor to the first step after `step` by which word is sure to have reached them all. */
  call(step: number): void {
    // No sensor is further away than this, since all but one of the neighbours are off the shortest way to it.
    const hops = this.sensorCount - this.neighbours.length;
    this.appointment.propose(step + (this.fastSum ? 1 : Math.ceil(hops / this.settings.metropolisRounds)));
  }

  /** Whether some sensor has called for this step. Ask after the step's first sum, which may be what brings the word. */
  isCalled(step: number): boolean {
    return this.appointment.pending === step;
  }

  sum(summand: Summand, effort = 1): Exchange<Float64Array> {
    for (let i = 0; i < summand.values.length; i++) {
      if (!Number.isFinite(summand.values[i]))
        throw new RunError(`a sensor computed ${summand.values[i]} in phase ${summand.phase}`);
    }
    if (this.fastSum) return this.fastSum(summand, effort);
    if (this.settings.method === 'metropolis') return this.plainSum(summand, effort);
    // Its own phase, so that it is never mixed with the messages of a neighbour that has yet to fall back.
    return this.plainSum({ ...summand, phase: `${summand.phase}-fallback` }, effort);
  }
}
