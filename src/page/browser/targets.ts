// Several targets, each in its own colour.

import { colourOf } from '../../figures/palette.js';
import { count, metres, NO_VALUE } from '../../text/numbers.js';
import type { MapFrame, RunData } from '../page-format.js';
import { byId, html, svg } from './dom.js';
import { ellipse, type Projection, path, trail } from './shapes.js';

const MOST_ROWS = 50;

function colourFor({ summary }: RunData, target: string): string {
  return colourOf(Math.max(0, summary.targets?.findIndex((each) => each.target === target) ?? 0));
}

/** The table of targets, which takes the place of the close-up. */
export function drawTargets(data: RunData): void {
  const { targets } = data.summary;
  byId('targets-panel').hidden = !targets;
  byId('close-up-panel').hidden = byId('disagreement-panel').hidden = Boolean(targets);
  const head = ['Target', 'Steps', 'ARMSE', 'Lost', 'Trusted'].map((name) => html('th', { scope: 'col' }, name));
  const rows = (targets ?? [])
    .toSorted((a, b) => b.steps - a.steps)
    .slice(0, MOST_ROWS)
    .map(({ target, steps, armse, lost, trusted }) => {
      const key = html('span', { class: 'key phase', style: `background: ${colourFor(data, target)}` });
      const cells = [
        count(steps),
        metres(armse),
        lost === null ? NO_VALUE : lost ? 'yes' : 'no',
        trusted ? 'yes' : 'no',
      ];
      return html(
        'tr',
        {},
        html('th', { scope: 'row' }, key, ' ', target),
        ...cells.map((cell) => html('td', {}, cell)),
      );
    });
  byId('targets').replaceChildren(
    html('table', {}, html('thead', {}, html('tr', {}, ...head)), html('tbody', {}, ...rows)),
  );
}

/** For each target of this frame: its track, smoothed once the run has ended, its ellipse and its truth. */
export function targetShapes(data: RunData, frame: MapFrame, projection: Projection): SVGElement[] {
  const past = data.frames.filter(({ step }) => step <= frame.step);
  return frame.targets.flatMap(({ target, estimate }) => {
    if (!target || !estimate) return [];
    const own = past.map(({ targets }) => targets?.find((each) => each.target === target));
    const smoothed =
      data.smoothed &&
      new Map(data.smoothed.flatMap(([name, step, place]) => (name === target ? [[step, place]] : [])));
    const places = own.map((each, i) => smoothed?.get(past[i].step) ?? each?.estimate);
    const style = `stroke: ${colourFor(data, target)}`;
    return [
      svg('path', { class: 'estimated-track', style, d: trail(places, projection).join('') }),
      path(
        'true-track',
        own.map((each) => (each?.truth ? `M${projection.pixel(each.truth)}h0.1` : '')),
      ),
      svg('path', { class: 'chosen-ellipse', style, d: ellipse(estimate, projection) }),
      svg('path', { class: 'chosen-mean', style, d: `M${projection.pixel(estimate)}h0` }),
    ];
  });
}
