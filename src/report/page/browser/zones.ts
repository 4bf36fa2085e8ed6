import { spanText } from '../../../text/clock.js';
import { percent } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, say, table } from './dom.js';

export function drawZones({ manifest, zoneSeconds }: RunData, target: string): void {
  byId('zones-panel').hidden = !manifest.zones;
  const spent = new Map(zoneSeconds.flatMap(([name, zone, seconds]) => (name === target ? [[zone, seconds]] : [])));
  const total = [...spent.values()].reduce((sum, seconds) => sum + seconds, 0);
  const names = [...(manifest.zones ?? []).map(({ name }) => name), ...(spent.has(null) ? [null] : [])];
  const rows = names.map((zone) => {
    const seconds = spent.get(zone) ?? 0;
    return [zone ?? '(in no zone)', spanText(seconds), percent(total > 0 ? seconds / total : null)];
  });
  byId('zones').replaceChildren(table(['Zone', 'Time', 'Share'], rows));
  say('zones-note', `Over the trusted steps of ${target || 'the whole run'}, by the track before smoothing.`);
}
