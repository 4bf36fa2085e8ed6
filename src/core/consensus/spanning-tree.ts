// A tree that mends itself. Each sensor knows only its own place and its neighbours', and moves one hop's worth a step.

import { Contact, PROBE_STEPS, Streak } from './contact.js';
import { type Exchange, NOBODY, SILENCE } from './exchange.js';
import { Loss } from './loss.js';
import { compareTrees, isChildOf, type Place } from './place.js';

/** A parent that fell silent is not taken again for this long, and twice as long each time in a row: its link may be one-way. */
const SHUNNED_STEPS = 8;

/** The steps of silence before a neighbour can be given up, and the same once loss has been seen, which may come in bursts. */
const LEAST_MISSES = 2;
const LOSSY_MISSES = 10;
/** One that has heard next to nothing yet has no evidence, and still must not wait for ever. */
const MOST_MISSES = 6;
/** A silence may be a burst of loss, which shows as one only when it is over. So for this long, it is treated as one. */
const WARY_STEPS = 3;
/** Notes that go unanswered for this long, which is longer than a tree takes to mend, show a link that works one way. */
const ONE_WAY_STEPS = 40;
/** With so many neighbours, a step in which none passed the total on counts as three of silence. */
const MANY_WAYS = 5;

/** What a sensor tells some neighbours between two steps. If it `probes`, they tell it theirs in turn. */
interface Announcement {
  place: Place;
  probes: boolean;
  to: number[];
}

export class SpanningTree {
  /** What the neighbours have been told, and so what this step's sums go by. `parent` is −1 if there is none. */
  place: Place;
  parent = -1;
  children: number[] = [];
  /** The places of all its neighbours. */
  readonly everyone: readonly number[];
  private announced: Place;
  private next: Place;
  private readonly contacts: Contact[];
  private readonly loss = new Loss();
  step = 0;
  private readonly askers = new Set<number>();
  /** It has just started, and joins whatever tree it finds. */
  private isNewcomer = false;
  private joinedIn = 0;
  private degree: number;
  private waryUntil = 0;
  /** Of notes that keep coming. */
  private readonly noted = new Streak();
  /** The last step in which a sum's frame came. */
  private servedIn = 0;

  constructor(
    private readonly index: number,
    private readonly neighbours: readonly number[],
    /** Its claim to be the root. One with 0 insists on it. */
    private readonly rank: number,
  ) {
    this.contacts = neighbours.map(() => new Contact());
    this.degree = neighbours.length;
    this.everyone = [...neighbours.keys()];
    this.place = this.announced = this.next = this.rootOf(0);
  }

  /** A sensor hears few frames itself, so it also goes by what its parent does. */
  get copies(): number {
    return this.copiesFor(1);
  }

  /** It goes on hearing from neighbours, and yet for long has had no part in any sum. */
  get isStranded(): boolean {
    return Math.min(this.noted.steps, this.noted.last - this.servedIn) > ONE_WAY_STEPS;
  }

  /** More `effort` buys one more copy, once any frame has been lost. */
  copiesFor(effort: number): number {
    const own = Math.max(this.loss.copies, this.step < this.waryUntil ? 2 : 1);
    return Math.max(own > 1 && effort > 1 ? own + 1 : own, this.contacts[this.parent]?.copies ?? 1);
  }

  /** Set-up's rounds, in each of which every sensor tells its neighbours its place. */
  *grow(rounds: number): Exchange<void> {
    for (let round = 0; round < rounds; round++) {
      this.place = this.announced = this.next;
      const inbox = yield { phase: 'setup', values: SILENCE, place: this.place, accepts: () => false };
      for (const [n, message] of inbox.entries()) this.contacts[n].place = message?.place;
      this.choose();
    }
    this.link();
  }

  /** Forgets the neighbours that are out of range. */
  keepTo(linked: readonly number[]): void {
    this.degree = linked.length;
    for (const n of this.everyone) if (!linked.includes(n)) this.contacts[n].place = undefined;
  }

  /** Mends the tree within a step. A sensor speaks only if its place has changed, or if it `greets` a new neighbour. */
  *mend(rounds: number, greets: boolean, linked: readonly number[]): Exchange<void> {
    for (let round = 0; round < rounds; round++) {
      const speaks = this.next !== this.place || (greets && round === 0);
      this.place = this.announced = this.next;
      const said = { phase: 'tree', values: SILENCE, place: this.place, maySkip: true, accepts: () => false };
      const inbox = yield speaks ? said : { ...said, to: NOBODY, unaddressed: linked };
      let hasNews = false;
      for (const n of linked) {
        const place = inbox[n]?.place;
        if (!place) continue;
        Object.assign(this.contacts[n], { place, toldIn: this.step, misses: 0, missing: 0 });
        hasNews = true;
      }
      if (hasNews) this.choose();
    }
    this.link();
  }

  joinLate(step: number): void {
    this.joinedIn = step;
    this.isNewcomer = true;
  }

  hearNote(n: number, place: Place | undefined, probes = false, hasRestarted = false): void {
    const contact = this.contacts[n];
    this.noted.note(this.step);
    // It was there all along.
    if (contact.missing > 0 && !hasRestarted && place && contact.place && compareTrees(place, contact.place) === 0)
      this.loss.count(contact.missing, contact.missing);
    if (contact.toldIn !== this.step) contact.place = place;
    contact.misses = contact.missing = 0;
    if (!probes) return;
    this.askers.add(n);
    contact.probed.note(this.step);
  }

  /** Takes what came of waiting for a neighbour: the copies that were sent and those that arrived, if any did. */
  hear(n: number, copies: number, arrived: number): void {
    if (n !== this.parent && !this.children.includes(n)) return;
    const contact = this.contacts[n];
    const isFirst = contact.judgedIn < this.step;
    contact.judgedIn = this.step;
    if (isFirst) contact.gaps = 0;
    const unheard = n === this.parent ? contact.copies : 1;
    // Later sums of a step may be ones that the neighbour has no part in, so missing those does not count against it.
    if (arrived === 0 && !isFirst) contact.gaps += unheard;
    else if (arrived === 0) {
      contact.misses++;
      contact.missing += unheard;
      this.waryUntil = this.step + WARY_STEPS;
    }
    if (arrived === 0) return;
    // It sends us a sum's frames only if it has heard us, so the link works both ways.
    contact.failures = 0;
    this.servedIn = this.step;
    // Only now is it known that the silence was loss.
    const lost = contact.missing + contact.gaps;
    this.loss.count(copies + lost, copies - arrived + lost);
    contact.misses = contact.missing = contact.gaps = 0;
    if (isFirst || copies > contact.copies) contact.copies = copies;
  }

  /** Its parent's frame did not come, on links that lose some. */
  missParent(isOverheard: boolean): void {
    const contact = this.contacts[this.parent];
    const { misses } = contact;
    this.hear(this.parent, 1, 0);
    // A total that came by another way shows that the root lives. Bursts seldom close several ways at once.
    if (isOverheard && this.place.depth === 1) contact.misses = 0;
    else if (!isOverheard && contact.misses > misses && this.degree >= MANY_WAYS) contact.misses += 2;
  }

  /** Takes up the place that it announced in the last step, and gives what there is to announce in this one. */
  beginStep(step: number): Announcement | undefined {
    const { contacts } = this;
    this.step = step;
    this.place = this.announced;
    for (let n = 0; n < contacts.length; n++) {
      const contact = contacts[n];
      if (!this.isGone(n)) continue;
      contact.probed = new Streak();
      if (n === this.parent) contact.shunnedUntil = step + SHUNNED_STEPS * 2 ** contact.failures++;
      contact.place = undefined;
      contact.misses = contact.missing = 0;
    }
    this.link();
    this.choose();

    const isDue = (step + this.index) % PROBE_STEPS === 0 || this.isNewcomer || step < this.waryUntil;
    // A note that was lost leaves two neighbours waiting for each other in vain.
    const probed = contacts.map(
      ({ place, misses }) => misses >= LEAST_MISSES || (isDue && (!place || compareTrees(place, this.next) !== 0)),
    );
    const hasMoved = this.next !== this.announced;
    const to: number[] = [];
    for (let n = 0; n < contacts.length; n++) if (hasMoved || probed[n] || this.askers.has(n)) to.push(n);
    this.announced = this.next;
    this.askers.clear();
    this.isNewcomer &&= this.next.depth === 0 && step < this.joinedIn + PROBE_STEPS;
    return to.length > 0
      ? { place: this.next, probes: probed.includes(true) && (!hasMoved || this.next.depth === 0), to }
      : undefined;
  }

  private isGone(n: number): boolean {
    const { copies, misses, missing, probed } = this.contacts[n];
    const isParent = n === this.parent;
    // A parent that keeps asking does not hear the answers.
    if (isParent && probed.steps > ONE_WAY_STEPS && this.askers.has(n)) return true;
    const least = this.loss.copies > 1 || (isParent && copies > 1) ? LOSSY_MISSES : LEAST_MISSES;
    return misses >= least && (misses >= MOST_MISSES || this.loss.rulesOut(missing));
  }

  /** Both ends of a link go by what both have announced, so they agree on it. */
  private link(): void {
    const { contacts, index, neighbours, place } = this;
    const parent = neighbours.indexOf(place.parent);
    this.parent = isChildOf(place, contacts[parent]?.place, place.parent) ? parent : -1;
    const children: number[] = [];
    for (let n = 0; n < contacts.length; n++) if (isChildOf(contacts[n].place, place, index)) children.push(n);
    this.children = children;
  }

  private choose(): void {
    const { contacts, neighbours, next } = this;
    const isHeld = next.depth === 0 || isChildOf(next, contacts[neighbours.indexOf(next.parent)]?.place, next.parent);
    let best: Place | undefined;
    let parent = -1;
    for (let n = 0; n < contacts.length; n++) {
      const { place, shunnedUntil } = contacts[n];
      if (!place || this.step < shunnedUntil || place.parent === this.index) continue;
      // Well-linked parents make for few parents, and only parents speak on the way down.
      if (best && (compareTrees(place, best) || place.depth - best.depth || best.degree - place.degree) >= 0) continue;
      [best, parent] = [place, neighbours[n]];
    }
    // No place under a sensor that is as deep is taken, since that one may hang from this.
    const order = best ? compareTrees(best, next) || best.depth + (isHeld ? 1.5 : 0.5) - next.depth : 1;
    if (best && order < 0) {
      const own = this.rootOf(best.epoch);
      const isCentre = best.epoch > next.epoch && (!this.isNewcomer || this.rank === 0) && compareTrees(own, best) < 0;
      this.next = isCentre ? own : { ...best, depth: best.depth + 1, parent, degree: this.degree };
    } else if (!isHeld) {
      this.next = this.rootOf(Math.max(this.step, next.epoch + 1));
    }
  }

  private rootOf(epoch: number): Place {
    const { degree, index, rank } = this;
    return { epoch, rank, root: index, depth: 0, parent: index, degree };
  }
}
