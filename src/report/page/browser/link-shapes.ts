// The network on the map: its links by their load, and its tree.

import type { MapFrame, Place, RunData } from '../page-format.js';
import { svg } from './dom.js';
import { path } from './shapes.js';
import { chosenUnit } from './traffic.js';

const THINNEST_PIXELS = 0.6;
const THICKEST_PIXELS = 5;

/** Packets and air time belong to a sender, and not to one of its links. Bytes come nearest. */
export function linkUnit(): 'reals' | 'bytes' {
  return chosenUnit() === 'reals' ? 'reals' : 'bytes';
}

function linksAt({ manifest: { links, linkRange } }: RunData, { positions }: MapFrame): Array<[number, number]> {
  if (linkRange === undefined || !positions) return links;
  return positions.flatMap(([x, y], a) =>
    positions.flatMap(
      ([u, v], b): Array<[number, number]> => (a < b && Math.hypot(x - u, y - v) <= linkRange ? [[a, b]] : []),
    ),
  );
}

export function linkShapes(data: RunData, frame: MapFrame, pixels: readonly Place[]): SVGElement[] {
  const segment = ([a, b]: readonly number[]): string => `M${pixels[a]}L${pixels[b]}`;
  const cut = new Set(frame.cutLinks?.map(segment));
  const unit = linkUnit();
  const loads = new Map(data.links.map((link) => [String(link.ends), link[unit]]));
  const most = data.links.reduce((sofar, link) => Math.max(sofar, link[unit]), 0) || 1;
  // Where all carry the same, there is nothing to stand out.
  const thickest = data.links.every((link) => link[unit] === most) ? 2 * THINNEST_PIXELS : THICKEST_PIXELS;
  const byWidth = new Map<string, string[]>();
  for (const link of linksAt(data, frame)) {
    if (link.some((end) => frame.down.includes(end)) || cut.has(segment(link))) continue;
    const share = loads.size > 0 ? (loads.get(String(link)) ?? 0) / most : 1;
    const width = (THINNEST_PIXELS + share * (thickest - THINNEST_PIXELS)).toFixed(1);
    byWidth.set(width, [...(byWidth.get(width) ?? []), segment(link)]);
  }
  const branches = (frame.parents ?? []).flatMap((parent, k) => (parent < 0 ? [] : segment([k, parent])));
  return [
    ...[...byWidth].map(([width, pieces]) =>
      svg('path', { class: 'links', 'stroke-width': width, d: pieces.join('') }),
    ),
    path('tree', branches),
    path('cut-links', [...cut]),
  ];
}
