import type { Gaussian } from '../../core/math/gaussian.js';
import { type Zone, ZoneFollower, zonesOf } from '../../results/score/zones.js';
import type { Sighting } from '../../results/store/state-file.js';
import type { Plan } from '../../scenario/plan/plan.js';
import type { Snapshot } from '../../sources/snapshot.js';
import { positionLine } from './lines.js';

/** A target that is tracked in a step. A lone one has the empty name. */
export interface Tracked {
  target: string;
  /** In the user's coordinates. A target that is being searched for may have none. */
  position?: Gaussian;
  trusted: boolean;
}

/** Times are printed to the microsecond. */
const rounded = (seconds: number): number => Number(seconds.toFixed(6));

/** Makes the live commands' lines, with what takes more than one step to tell: `zone`, `age` and `away`. */
export class PositionLines {
  private readonly zones: Zone[] | undefined;
  /** Where each target was last seen. A track that only coasts drifts, and in the end stands at the field's centre. */
  private readonly printed = new Map<string, { position: Gaussian; follower?: ZoneFollower; zone?: string | null }>();
  /** When each tag was last read. Readings that name none are under the empty name. */
  private readonly heard = new Map<string, number>();

  /** Tags that were there before a restart, and have not had a line since. */
  private missing: Sighting[];

  constructor(
    private readonly world: Pick<Plan, 'scenario' | 'layout' | 'briefings'>,
    before: readonly Sighting[] = [],
    /** The sensor that prints, if it has no coordinator. */
    private readonly sensor?: string,
  ) {
    this.zones = zonesOf(world);
    // The file may be of a scenario with other dimensions.
    this.missing = before.filter(({ position }) => position.mean.length === world.scenario.dimensions);
  }

  /** The tags that a restart must still say are away, if they do not come back. */
  get sightings(): Sighting[] {
    const tags = [...this.printed].filter(([target]) => this.tagOf(target) !== '');
    return [
      ...this.missing,
      ...tags.map(([target, { position }]) => ({ target, position, time: this.heard.get(target) ?? 0 })),
    ];
  }

  /** The last lines of the tags from before a restart that have been silent for too long at this time, or else of all. */
  ofMissing(now?: number): string {
    const { silence } = this.world.scenario.tags;
    // The readings' clock may have restarted too.
    for (const tag of this.missing) tag.time = Math.min(tag.time, now ?? tag.time);
    const gone = this.missing.filter(({ time }) => now === undefined || now - time > silence);
    this.missing = this.missing.filter((tag) => !gone.includes(tag));
    for (const { target, time } of gone) this.heard.set(target, time);
    return gone.map(({ target, position, time }) => this.awayLine(now ?? time + silence, target, position)).join('');
  }

  of(snapshot: Snapshot, tracked: readonly Tracked[]): string {
    const { printed, zones } = this;
    const { tags, recording } = this.world.scenario;
    const step = recording?.step ?? 1;
    const news = this.hear(snapshot);
    let text = '';
    for (const { target, position, trusted } of tracked) {
      if (!position) continue;
      const last = printed.get(target);
      const follower = last?.follower ?? (zones && new ZoneFollower(zones, step));
      const isSeen = trusted || !last || news.has(this.tagOf(target));
      const seen = isSeen ? { position, follower, zone: follower?.follow(position) } : last;
      printed.set(target, seen);
      text += this.line(snapshot.time, target, position, trusted, { zone: seen.zone });
    }
    const present = new Set(tracked.map(({ target }) => target));
    for (const [target, { position }] of printed) {
      if (present.has(target)) continue;
      text += this.awayLine(snapshot.time, target, position);
      printed.delete(target);
    }
    if (this.missing.length > 0) {
      this.missing = this.missing.filter(({ target }) => !printed.has(target));
      for (const tag of this.missing) tag.time = news.get(tag.target) ?? tag.time;
      text += this.ofMissing(snapshot.time);
    }
    // Tags that only passed, or never got a place, must not pile up.
    const forgotten = snapshot.time - tags.silence - step;
    for (const [tag, time] of this.heard) if (tag && time < forgotten && !present.has(tag)) this.heard.delete(tag);
    return text;
  }

  /** Gives the tags that were read in this step. */
  private hear({ time, observations }: Snapshot): ReadonlyMap<string, number> {
    const latest = new Map<string, number>();
    for (const { readings, delays, targets } of observations) {
      for (const i of readings.keys()) {
        const tag = targets?.[i] ?? '';
        latest.set(tag, Math.max(latest.get(tag) ?? Number.NEGATIVE_INFINITY, time + (delays?.[i] ?? 0)));
      }
    }
    for (const [tag, at] of latest) this.heard.set(tag, at);
    return latest;
  }

  /** Every reading is of all sources. */
  private tagOf(target: string): string {
    return this.world.briefings[0].shared.tags ? target : '';
  }

  /** A tag that has left is in no room, though its last position is. */
  private awayLine(time: number, target: string, position: Gaussian): string {
    return this.line(time, target, position, false, { zone: this.zones && null, away: true });
  }

  private line(time: number, target: string, position: Gaussian, trusted: boolean, more: object): string {
    const { layout } = this.world;
    const heard = this.heard.get(this.tagOf(target));
    // A step's time is its middle, which its last reading may follow.
    const age = heard === undefined ? null : rounded(Math.max(0, time - heard));
    const first = { time: rounded(time), sensor: this.sensor, target: target || undefined };
    return positionLine(first, position, trusted, layout.globe, { age, ...more });
  }
}
