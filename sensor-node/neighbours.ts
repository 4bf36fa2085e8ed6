import type { Logger } from 'pino';
import { messageOf } from '../src/errors.js';
import type { Assignment } from '../src/wire/control.js';
import { dial } from '../src/wire/dial.js';
import { CLOSE, type Credentials } from '../src/wire/handshake.js';
import type { Connection, Refusal } from '../src/wire/listen.js';
import { Tally } from '../src/wire/tally.js';
import { Link, type LinkOwner } from './link.js';

const REDIAL_MS = 500;

/** A sensor's links. Of two neighbours the one with the lower index dials, and dials again if the link breaks. */
export class Neighbours implements LinkOwner {
  readonly tally: Tally;
  /** By the neighbour's place, and nothing while there is no connection. */
  readonly links: Array<Link | undefined>;
  readonly timeoutMs: number;
  readonly delayMs: number;
  step: number;
  /** Called whenever a frame arrives or a link opens or closes. */
  onFrame: () => void = () => {};
  private urls: ReadonlyArray<string | null> = [];
  private readonly dialling = new Set<number>();
  private closedLinksBytes = 0;

  constructor(
    private readonly assignment: Assignment,
    private readonly credentials: Credentials,
    private readonly log: Logger,
  ) {
    this.tally = new Tally(assignment.briefing.shared);
    this.links = assignment.neighbours.map(() => undefined);
    this.timeoutMs = assignment.timeoutMs;
    this.delayMs = assignment.delayMs;
    this.step = assignment.step - 1;
  }

  refuses(caller: string): Refusal | undefined {
    const place = this.placeOf(caller);
    return place < 0 || this.dials(place)
      ? { code: CLOSE.refused, reason: 'not a neighbour that may dial' }
      : undefined;
  }

  accept(caller: string, connection: Connection): void {
    this.attach(this.placeOf(caller), connection);
  }

  /** Takes the neighbours' addresses, and ends when each that has one is linked, or after the timeout. */
  async link(urls: ReadonlyArray<string | null>): Promise<void> {
    this.urls = urls;
    for (const [place, url] of urls.entries()) {
      if (url === null) this.links[place]?.close('it is down');
      else void this.redial(place);
    }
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
    if (reason) {
      this.log.warn({ step: this.step, neighbour }, `closed the link to ${neighbour}: ${reason}`);
      setTimeout(() => void this.redial(place), REDIAL_MS);
    }
    // Not at once, since the link may have been closed from inside a round.
    setImmediate(() => this.onFrame());
  }

  closeAll(): void {
    this.urls = [];
    for (const link of this.links) link?.close(undefined);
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
    this.links[place] = new Link(connection, this.dials(place), this);
    if (this.step >= 0) this.log.info({ step: this.step, neighbour }, `linked to ${neighbour}`);
    this.onFrame();
  }

  private async redial(place: number): Promise<void> {
    const url = this.urls[place];
    if (!url || !this.dials(place) || this.links[place] || this.dialling.has(place)) return;
    const names = { dialler: this.assignment.briefing.self.id, listener: this.assignment.neighbours[place].id };
    this.dialling.add(place);
    try {
      await dial(url, names, this.credentials, (connection) => this.attach(place, connection));
    } catch (error) {
      this.log.debug({ step: this.step, neighbour: names.listener }, `could not dial ${url}: ${messageOf(error)}`);
      setTimeout(() => void this.redial(place), REDIAL_MS);
    }
    this.dialling.delete(place);
  }
}
