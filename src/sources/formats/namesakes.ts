// ESPresense gives all devices of a kind one id, such as apple:1005:9-26, and only their addresses differ.

import { ADDRESS } from '../../scenario/tag-filter.js';

/** The ids that the firmware makes from what a device advertises. One that was enrolled may use several addresses at once. */
const OF_A_KIND = /^(apple|exp|md|sd|ad|msft|name|smarttag|iBeacon|altBeacon|eddy):/;
/** A phone changes its address now and then, and the old one may still be reported once. Two that take turns so often are two devices. */
const TELLING_TURNS = 2;
/** A shared id is one device's again once a node has reported it alone so many times, which takes minutes. */
const LONE_REPORTS = 24;
/** Passing devices give a stream new ids and addresses for ever. */
const MOST_REMEMBERED = 1000;

interface Id {
  /** The address that goes by the plain id, unless that is shared. */
  holder: string | undefined;
  /** The address of the latest report, and how often that has changed. */
  latest: string;
  changes: number;
  /** For each address at each node: `changes` at its last report, and how many in a row did and did not follow a change. */
  reports: Map<string, { changes: number; turns: number; lone: number }>;
}

/** Tells apart devices that have one id at the same time. */
export class Namesakes {
  private readonly ids = new Map<string, Id>();

  /** The tag of a report: its id, or `id/address` while that is shared. It has none while a new address may be either. */
  tagOf(name: string, mac: string, node: string): string | undefined {
    const address = mac.toLowerCase().replaceAll(':', '');
    if (!OF_A_KIND.test(name) || !ADDRESS.test(`/${address}`)) return name;
    const id = touched(this.ids, name, { holder: address, latest: address, changes: 0, reports: new Map() });
    if (id.latest !== address) [id.latest, id.changes] = [address, id.changes + 1];
    if (id.holder === address) return name;

    const isFirst = !id.reports.has(`${address} ${node}`);
    const own = touched(id.reports, `${address} ${node}`, { changes: id.changes, turns: 0, lone: 0 });
    if (!isFirst) [own.turns, own.lone] = own.changes === id.changes ? [0, own.lone + 1] : [own.turns + 1, 0];
    own.changes = id.changes;
    if (own.lone >= (id.holder ? 1 : LONE_REPORTS)) {
      id.holder = address;
      id.reports.clear();
      return name;
    }
    if (own.turns >= TELLING_TURNS) id.holder = undefined;
    return id.holder ? undefined : `${name}/${address}`;
  }
}

/** The entry of a map that forgets the one that was used longest ago. */
function touched<T>(map: Map<string, T>, key: string, fresh: T): T {
  const value = map.get(key) ?? fresh;
  map.delete(key);
  const [oldest] = map.set(key, value).keys();
  if (map.size > MOST_REMEMBERED) map.delete(oldest);
  return value;
}
