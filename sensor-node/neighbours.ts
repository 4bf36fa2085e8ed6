import type { Logger } from 'pino';
import type { Precision } from '../src/core/peer/precision.js';
import { codeOf, messageOf } from '../src/errors.js';
import type { Assignment } from '../src/wire/control.js';
import { dial, Refused } from '../src/wire/dial.js';
import { type Connection, STATUS } from '../src/wire/handshake.js';
import type { Refusal } from '../src/wire/listen.js';
import type { Credentials } from '../src/wire/security.js';
import { Tally } from '../src/wire/tally.js';
import { Link, type LinkOwner } from './link.js';

const REDIAL_MS = 500;
/** By the wall clock a neighbour is dialled in every step, and a call that nobody answers is given up after this long. */
const LEAST_REDIAL_MS = 100;
const UNANSWERED_MS = 700;
/** A clock that is off by more than this share of a step spoils the sums. */
const CLOCK_SHARE = 0.5;

/** A sensor's links. Of two neighbours the one with the lower index dials, and dials again if the link breaks. */
export class Neighbours implements LinkOwner {
  readonly tally: Tally;
  readonly precision: Precision;
  /** By the neighbour's place, and nothing while there is no connection. */
  readonly links: Array<Link | undefined>;
  readonly timeoutMs: number;
  readonly delayMs: number;
  readonly stepMs: number | undefined;
  step: number;
  /** Called whenever a frame arrives or a link opens or closes. */
  onFrame: () => void = () => {};
  private urls: ReadonlyArray<string | null> = [];
  private readonly dialling = new Set<number>();
  /** Why the last call to each neighbour failed, since it was last linked. */
  private readonly failures = new Map<number, string>();
  private closedLinksBytes = 0;

  constructor(
    private readonly assignment: Assignment,
    private readonly credentials: Credentials,
    private readonly log: Logger,
  ) {
    this.tally = new Tally(assignment.briefing, true);
    this.precision = assignment.briefing.shared.precision;
    this.links = assignment.neighbours.map(() => undefined);
    this.timeoutMs = assignment.timeoutMs;
    this.delayMs = assignment.delayMs;
    this.stepMs = assignment.stepMs;
    this.step = assignment.step - 1;
  }

  refuses(caller: string): Refusal | undefined {
    const place = this.placeOf(caller);
    return place < 0 || this.dials(place)
      ? { status: STATUS.refused, reason: 'not a neighbour that may dial' }
      : undefined;
  }

  accept(caller: string, connection: Connection): void {
    this.attach(this.placeOf(caller), connection);
  }

  /** A neighbour with no address is down. */
  setAddresses(urls: ReadonlyArray<string | null>): void {
    this.urls = urls;
    for (const [place, url] of urls.entries()) {
      if (url === null) this.links[place]?.close('it is down');
      else void this.redial(place);
    }
  }

  /** Takes the addresses, and ends when each neighbour that has one is linked, or after the timeout. */
  async link(urls: ReadonlyArray<string | null>): Promise<void> {
    this.setAddresses(urls);
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, 2 * this.timeoutMs);
      this.onFrame = () => {
        if (this.unlinked().length > 0) return;
        clearTimeout(timer);
        resolve();
      };
      this.onFrame();
    });
  }

  /** The places of live neighbours with no link. */
  unlinked(): number[] {
    return [...this.urls.keys()].filter((place) => this.urls[place] !== null && !this.links[place]);
  }

  /** Names each neighbour that has no link, with what is known of the cause. */
  warnOfUnlinked(): void {
    for (const place of this.unlinked()) {
      const neighbour = this.assignment.neighbours[place].id;
      const why = this.dials(place)
        ? `it cannot be reached at ${this.urls[place]}: ${this.failures.get(place) ?? 'no answer'}`
        : 'it has not got through to this sensor. Check that it runs, and its log';
      this.log.warn({ step: this.step, neighbour }, `no link to ${neighbour}: ${why}`);
    }
  }

  takeSocketBytes(): number {
    const bytes = this.links.reduce((sum, link) => sum + (link?.takeSocketBytes() ?? 0), this.closedLinksBytes);
    this.closedLinksBytes = 0;
    return bytes;
  }

  onClosed(link: Link, reason: string | undefined): void {
    const place = this.links.indexOf(link);
    const neighbour = this.assignment.neighbours[place].id;
    this.closedLinksBytes += link.takeSocketBytes();
    this.links[place] = undefined;
    if (reason) this.log.warn({ step: this.step, neighbour }, `closed the link to ${neighbour}: ${reason}`);
    // A neighbour that said goodbye may only be restarting.
    setTimeout(() => void this.redial(place), this.redialMs);
    // Not at once, since the link may have been closed from inside a round.
    setImmediate(() => this.onFrame());
  }

  closeAll(): void {
    this.urls = [];
    for (const link of this.links) link?.close(undefined);
  }

  onClock(link: Link, aheadMs: number): void {
    const { id } = this.assignment.neighbours[this.links.indexOf(link)];
    if (!this.stepMs || Math.abs(aheadMs) < CLOCK_SHARE * this.stepMs) return;
    const off = `${Math.abs(aheadMs)} ms ${aheadMs > 0 ? 'ahead of' : 'behind'} ours`;
    this.log.warn({ step: this.step, neighbour: id, aheadMs }, `the clock of ${id} is ${off}: check its time service`);
  }

  private get redialMs(): number {
    return Math.min(REDIAL_MS, Math.max(LEAST_REDIAL_MS, this.stepMs ?? REDIAL_MS));
  }

  private placeOf(id: string): number {
    return this.assignment.neighbours.findIndex((neighbour) => neighbour.id === id);
  }

  private dials(place: number): boolean {
    const { index, neighbours } = this.assignment.briefing;
    return index < neighbours[place];
  }

  private attach(place: number, connection: Connection): void {
    const neighbour = this.assignment.neighbours[place].id;
    this.links[place]?.close('it connected again');
    this.failures.delete(place);
    this.links[place] = new Link(connection, this.dials(place), this);
    if (this.stepMs) this.links[place].tellClock();
    if (this.step >= 0) this.log.info({ step: this.step, neighbour }, `linked to ${neighbour}`);
    this.onFrame();
  }

  private async redial(place: number): Promise<void> {
    const url = this.urls[place];
    if (!url || !this.dials(place) || this.links[place] || this.dialling.has(place)) return;
    const names = { dialler: this.assignment.briefing.self.id, listener: this.assignment.neighbours[place].id };
    this.dialling.add(place);
    try {
      await dial(
        url,
        { ...names, terms: this.assignment.terms, answerMs: this.stepMs && Math.max(UNANSWERED_MS, 3 * this.stepMs) },
        this.credentials,
        (connection) => this.attach(place, connection),
      );
    } catch (error) {
      const why = messageOf(error) || (codeOf(error) ?? 'no connection');
      const level = error instanceof Refused && this.failures.get(place) !== why ? 'warn' : 'debug';
      this.failures.set(place, why);
      this.log[level](
        { step: this.step, neighbour: names.listener },
        `could not dial ${names.listener} at ${url}: ${why}`,
      );
      setTimeout(() => void this.redial(place), this.redialMs);
    }
    this.dialling.delete(place);
  }
}
