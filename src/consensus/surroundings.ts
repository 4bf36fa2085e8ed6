import { chebyshev } from './chebyshev.js';
import { type Exchange, hasLength, NOBODY } from './exchange.js';
import { metropolisWeight } from './metropolis.js';
import type { Neighbourhood } from './neighbourhood.js';
import { RollCall } from './roll-call.js';
import { type Note, SpanningTree } from './spanning-tree.js';
import type { Sum } from './summand.js';
import { type Survey, surveyNetwork } from './survey.js';
import { treeSum } from './tree.js';

/** `auto` is the tree: no other sum takes fewer packets, on any network. */
export const CONSENSUS_NAMES = ['metropolis', 'chebyshev', 'tree', 'auto', 'gossip'] as const;

/** What set-up must learn for a filter. One that `gathers` sends records up a tree, whatever the method. */
export interface Needs {
  sums: boolean;
  survey?: boolean;
  gathers?: boolean;
}

export function usesTree({ sums, gathers }: Needs, method: string): boolean {
  return gathers === true || (sums && (method === 'tree' || method === 'auto'));
}

/** Gossip and a user's module go by no weights and no tree. */
export function isOwnSum(method: string): boolean {
  return !['metropolis', 'chebyshev', 'tree', 'auto'].includes(method);
}

export interface ConsensusSettings {
  method: string;
  parameters?: Readonly<Record<string, unknown>>;
  rounds: number | 'auto';
  /** Rounds of a Metropolis sum, as the method or as its fallback. */
  metropolisRounds: number;
  /** The bits of a real, if reals travel as whole numbers with a scale. */
  shortBits?: number;
}

/** What one sensor has learnt of the network, by messages. */
export class Surroundings implements Neighbourhood {
  readonly weights: Float64Array;
  readonly rollCall: RollCall;
  readonly tree: SpanningTree | undefined;
  survey: Survey | undefined;
  /** The recent share of messages that did not arrive, from neighbours that are still heard from. */
  lossRate = 0;
  /** A sum that rests on the survey, and so holds only while no message goes missing. */
  fastSum: Sum | undefined;
  /** Gossip, or a user's. */
  ownSum: Sum | undefined;
  /** The places of the neighbours that are in range. */
  linked: readonly number[];
  private hasChanged = false;
  private hasNewLink = false;
  private readonly degrees: number[] = [];
  private wasStranded = false;

  constructor(
    readonly index: number,
    readonly neighbours: readonly number[],
    readonly sensorCount: number,
    readonly settings: ConsensusSettings,
    private readonly needs: Needs,
    /** Its claim to be the tree's root. */
    rank: number,
    readonly notify: (message: string) => void,
  ) {
    this.tree = usesTree(needs, settings.method) ? new SpanningTree(index, neighbours, rank) : undefined;
    this.weights = new Float64Array(neighbours.length).fill(metropolisWeight(neighbours.length, 0));
    this.linked = [...neighbours.keys()];
    this.rollCall = new RollCall(index, sensorCount);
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

  /** Before step 1: grows the tree or learns the neighbours' degrees, and learns the whole shape if anything needs it. */
  *setUp(): Exchange<void> {
    const { needs, sensorCount, settings, tree } = this;
    if (tree) yield* this.growTree(tree);
    else if (needs.sums && !isOwnSum(settings.method)) {
      const inbox = yield { phase: 'setup', values: Float64Array.of(this.linked.length), accepts: hasLength(1) };
      for (const [n, message] of inbox.entries()) if (message?.values.length) this.learnDegree(n, message.values[0]);
    }
    const isChebyshev = needs.sums && settings.method === 'chebyshev';
    if (isChebyshev || needs.survey) this.survey = yield* surveyNetwork(this, sensorCount);
    if (isChebyshev && this.survey) this.fastSum = chebyshev(this, this.survey, settings.rounds);
  }

  /** Grows it for as many rounds as a square network needs, and then for longer, until it counts every sensor. */
  private *growTree(tree: SpanningTree): Exchange<void> {
    const { sensorCount } = this;
    for (let rounds = 1 + Math.ceil(Math.sqrt(sensorCount) / 2), grown = 0; grown <= sensorCount; grown += rounds) {
      if (grown > 0) rounds = Math.ceil(grown / 2);
      yield* tree.grow(rounds);
      const [count] = yield* treeSum(tree, sensorCount, { phase: 'setup', values: Float64Array.of(1) });
      if (count === sensorCount) return;
    }
  }

  /** Takes the neighbours that are in range in this step. */
  setLinked(linked: readonly number[]): void {
    const { tree } = this;
    this.hasChanged = linked.join() !== this.linked.join();
    this.hasNewLink = linked.some((place) => !this.linked.includes(place));
    this.linked = linked;
    tree?.keepTo(linked);
  }

  /** Where links follow the sensors, each step begins with rounds in which only those speak for whom something has changed. */
  *relink(): Exchange<void> {
    const { hasChanged, linked, needs, settings, tree } = this;
    // Word of a new tree may have to cross the network, and that of its best root to come back.
    if (tree) yield* tree.mend(Math.min(2 * this.diameter, 2 * this.sensorCount), this.hasNewLink, linked);
    else if (needs.sums && !isOwnSum(settings.method)) {
      const said = { phase: 'links', values: Float64Array.of(linked.length), accepts: hasLength(1) };
      const inbox = yield hasChanged ? said : { ...said, to: NOBODY, unaddressed: linked, maySkip: true };
      for (const n of linked) this.learnDegree(n, inbox[n]?.values[0] ?? this.degrees[n]);
    }
  }

  learnDegree(neighbour: number, degree = 0): void {
    this.degrees[neighbour] = degree;
    this.weights[neighbour] = metropolisWeight(this.linked.length, degree);
  }

  /** Gives the note that the tree has to send, if any. */
  beginStep(step: number): Note | undefined {
    if (this.fastSum && this.troubled) this.fallBack();
    if (this.tree?.isStranded && !this.wasStranded) {
      this.wasStranded = true;
      this.notify(
        'a sensor hears its neighbours but can join no tree, as where links work one way only, and tracks alone. Set consensus.method to metropolis or gossip',
      );
    }
    return step > 0 ? this.tree?.beginStep(step) : undefined;
  }

  /** Only between steps, so that neighbours' rounds line up again as soon as they can. */
  private fallBack(): void {
    this.fastSum = undefined;
    const { method, metropolisRounds } = this.settings;
    this.notify(`messages went missing, so ${method} sums fell back to ${metropolisRounds} Metropolis rounds`);
  }
}
