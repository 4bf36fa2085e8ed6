// A filter for each tag. A sensor that hears a tag leases a track for it, and the lease rides on the tag's parts.

import { type Exchange, type Part, SILENCE } from '../consensus/exchange.js';
import { Lanes } from '../consensus/lanes.js';
import type { Network } from '../consensus/network.js';
import { treeSum } from '../consensus/tree.js';
import type { Estimate } from '../estimation/estimate.js';
import type { Memory, TrackMemory } from '../estimation/memory.js';
import type { GroupFilter } from '../filters/estimating.js';
import type { FilterContext, FilterKind, TagSettings } from '../filters/filter.js';
import { byTag, type Observation } from '../models/measurement.js';

/** A step's estimate, or with tags each one's. */
export type Outcome = Estimate | Map<string, Estimate> | undefined;

/** It takes an observation from each sensor at hand. */
export interface Tracker {
  step(observations: readonly Observation[], step: number): Exchange<Outcome>;
  save(): Memory['targets'];
}

/** What makes each target's filter. */
export interface TrackerKind extends Pick<FilterKind, 'needs'> {
  create(context: FilterContext): GroupFilter;
}

/** That of a sensor which has only its own readings. */
export function alone(kind: FilterKind): TrackerKind {
  return {
    needs: kind.needs,
    create(context) {
      const filter = kind.create(context);
      return { step: (observations, step) => filter.step(observations[0], step), save: () => filter.save?.() };
    },
  };
}

export function trackerFor(kind: TrackerKind, context: FilterContext, saved: Memory['targets'] = []): Tracker {
  const memories = new Map(saved);
  if (context.tags) return new Tags(kind, context, context.tags, memories);
  const filter = kind.create({ ...context, memory: memories.get('') });
  return { step: (observations, step) => filter.step(observations, step), save: () => memoryOf('', filter) };
}

function memoryOf(target: string, filter: GroupFilter | undefined): Memory['targets'] {
  const memory = filter?.save?.();
  return memory ? [[target, memory]] : [];
}

/** A tag that has just come gets this share of the lease, and its age on top, so a passing phone soon gives its place up. */
const FIRST_SHARE = 0.2;
const LEAST_STEPS = 10;
/** A tag that was trusted in fewer steps was only passing. Of the others, the memories of so many for each place are kept. */
const SETTLED_STEPS = 30;
const MEMORIES_EACH = 8;
/** Sensors may each admit a last tag at once, so there is room to hear of this many times as many as are tracked. */
const HEARSAY_FACTOR = 4;
/** A tag that has had to give up its place takes no other's for this many times `tags.silence`. */
const BARRED_SILENCES = 4;

interface Tag {
  /** Its first step, and the last of its lease. */
  start: number;
  until: number;
  network: Network;
  filter?: GroupFilter;
  trustedSteps: number;
  /** The last step in which enough sensors heard it to fix its position. */
  fixedIn: number;
}

class Tags implements Tracker {
  private readonly tags = new Map<string, Tag>();
  /** The step until which each is barred. */
  private readonly barred = new Map<string, number>();
  private now = 0;
  private wasFull = false;

  constructor(
    private readonly kind: TrackerKind,
    private readonly context: FilterContext,
    private readonly settings: TagSettings,
    /** Of tags that are away, or have not been heard since a restart. The one that left last is last. */
    private readonly memories: Map<string, TrackMemory>,
  ) {}

  save(): Memory['targets'] {
    const present = [...this.tags].flatMap(([target, { filter }]) => memoryOf(target, filter));
    return [...this.memories, ...present];
  }

  *step(observations: readonly Observation[], step: number): Exchange<Outcome> {
    const { tags } = this;
    const { tree } = this.context.network.consensus;
    this.now = step;
    for (const [target, tag] of tags) if (tag.until < step) this.dismiss(target, tag);
    for (const [target, until] of this.barred) if (until < step) this.barred.delete(target);
    for (const { network } of tags.values()) network.appointment.beginStep(step);
    for (const target of new Set(observations.flatMap(({ targets = [] }) => targets))) this.renew(target);
    const parts = observations.map(byTag);

    const estimates = new Map<string, Estimate>();
    const lanes = new Lanes({ announcements: () => this.announcements(), hear: (part) => this.hear(part) });
    const begun = new Set<string>();
    const begin = (latestStart: number, after: number): void => {
      for (const [target, tag] of this.admitted()) {
        if (tag.start > latestStart || begun.has(target)) continue;
        begun.add(target);
        const header = (): Omit<Part, 'target' | 'phase' | 'values'> => ({
          call: tag.network.appointment.pending,
          ...this.leaseOf(tag),
        });
        lanes.add(
          {
            target,
            header,
            exchange: this.track(
              target,
              tag,
              parts.map((partOf) => partOf(target)),
              estimates,
            ),
          },
          after,
        );
      }
    };
    // On a tree one sum tells every sensor of a new tag, whose track can then begin in the same step.
    begin(tree ? step - 1 : step, 0);
    if (tree || begun.size === 0)
      lanes.add({ target: '', exchange: this.carry(), header: () => ({ startsIn: 0, endsIn: 0 }) });
    yield* lanes.run((target, round) => tree && target === '' && begin(step, round));
    for (const [target, tag] of tags)
      if (estimates.has(target) && estimates.get(target)?.doubt !== 'coasting') tag.fixedIn = step;
    return estimates;
  }

  private *track(
    target: string,
    tag: Tag,
    observations: readonly Observation[],
    into: Map<string, Estimate>,
  ): Exchange<void> {
    const { context, now } = this;
    tag.filter ??= this.kind.create({
      ...context,
      network: tag.network,
      memory: this.memories.get(target),
      rejoins: now > tag.start,
      sharedRandom: (...name) => context.sharedRandom('tag', target, ...name),
      warn: (message) => context.warn(`${target}: ${message}`),
    });
    if (this.memories.delete(target)) tag.trustedSteps = SETTLED_STEPS;
    const estimate = yield* tag.filter.step(observations, now);
    if (estimate && !estimate.doubt) tag.trustedSteps++;
    if (estimate) into.set(target, estimate);
  }

  /** What was learned of a tag is kept for its return, but not where it was. */
  private dismiss(target: string, { filter, trustedSteps }: Tag): void {
    const { memories, settings } = this;
    const memory = trustedSteps >= SETTLED_STEPS && filter?.save?.();
    this.tags.delete(target);
    if (memory) memories.set(target, { ...memory, track: undefined });
    const [longestAway] = memories.keys();
    if (memories.size > MEMORIES_EACH * settings.most) memories.delete(longestAway);
  }

  /** Frames for word of new tags to ride on. */
  private *carry(): Exchange<void> {
    const { consensus, sensorCount } = this.context.network;
    const { tree } = consensus;
    if (tree) yield* treeSum(tree, sensorCount, { phase: '', values: SILENCE });
    else
      for (let round = 0; round < this.context.metropolisRounds; round++)
        yield { phase: '', values: SILENCE, accepts: () => false };
  }

  private renew(target: string): void {
    const { context, now, settings } = this;
    const { network } = context;
    // Flooding's rounds always reach every sensor.
    const wait = network.consensus.tree ? 0 : this.kind.needs.sums ? network.stepsOfWord : 1;
    const tag = this.tags.get(target) ?? this.claim(target, wait);
    if (!tag) return;
    const lease = this.firstLease + Math.max(0, now - tag.start);
    tag.until = Math.max(tag.until, Math.max(now, tag.start) + Math.ceil(Math.min(lease, settings.silenceSteps)));
  }

  private hear({ target, startsIn, endsIn, call, phase }: Part): void {
    const { now, settings } = this;
    // A tag that others already track is joined in the next step.
    const start = now + startsIn - (phase !== '' && !this.tags.has(target) ? 1 : 0);
    const tag =
      this.tags.get(target) ?? (this.tags.size < HEARSAY_FACTOR * settings.most ? this.open(target, start) : undefined);
    if (!tag) return;
    if (!tag.filter) tag.start = Math.min(tag.start, start);
    tag.until = Math.max(tag.until, now + Math.min(endsIn, startsIn + settings.silenceSteps));
    if (call) tag.network.appointment.propose(call);
  }

  private get firstLease(): number {
    return Math.max(LEAST_STEPS, FIRST_SHARE * this.settings.silenceSteps);
  }

  /** Too few sensors have heard it for so long that another may have its place. */
  private isUnfixed({ fixedIn }: Tag): boolean {
    return this.now - fixedIn > this.firstLease;
  }

  /** Opens a tag that this sensor has heard, if a place is free or held by one that cannot be fixed. */
  private claim(target: string, wait: number): Tag | undefined {
    const { context, now, settings, tags } = this;
    if (tags.size < settings.most) return this.open(target, now + wait);
    if (!this.wasFull)
      context.network.neighbourhood.notify(
        `more than ${settings.most} tags were heard at once, and some had to wait: see tags.most`,
      );
    this.wasFull = true;
    if (this.barred.has(target) || [...tags.values()].filter((tag) => !this.isUnfixed(tag)).length >= settings.most)
      return undefined;
    // All sensors must hear of it first, so that they drop the other in the same step.
    return this.open(target, now + Math.max(1, wait));
  }

  private open(target: string, start: number): Tag {
    const { context, tags } = this;
    const tag: Tag = {
      start,
      until: start,
      trustedSteps: 0,
      fixedIn: start,
      network: context.network.another(target),
    };
    tag.network.appointment.beginStep(this.now);
    tags.set(target, tag);
    return tag;
  }

  /** Those that have started, in an order that all sensors share: the oldest first, and last those that cannot be fixed. */
  private admitted(): Array<[string, Tag]> {
    const { now, settings } = this;
    const ranked = [...this.tags]
      .filter(([, { start }]) => start <= now)
      .sort(
        ([a, first], [b, second]) =>
          Number(this.isUnfixed(first)) - Number(this.isUnfixed(second)) ||
          first.start - second.start ||
          (a < b ? -1 : 1),
      );
    for (const [target, tag] of ranked.splice(settings.most)) {
      if (this.isUnfixed(tag)) this.barred.set(target, now + BARRED_SILENCES * settings.silenceSteps);
      this.dismiss(target, tag);
    }
    return ranked;
  }

  private leaseOf({ start, until }: Tag): Pick<Part, 'startsIn' | 'endsIn'> {
    return { startsIn: Math.max(0, start - this.now), endsIn: until - this.now };
  }

  private announcements(): Part[] {
    const fresh = [...this.tags].filter(([, { filter, start }]) => !filter && start >= this.now);
    return fresh.map(([target, tag]) => ({ target, phase: '', values: SILENCE, ...this.leaseOf(tag) }));
  }
}
