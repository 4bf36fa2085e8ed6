// Several targets, each in its own colour.

import { colourOf } from '../../figures/palette.js';
import { count, metres, NO_VALUE } from '../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, html } from './dom.js';

const MOST_ROWS = 50;
/** In the order in which the page met them, so that a colour stays with its target on a live page. */
const colours = new Map<string, string>();

export function targetColour(target: string): string {
  if (!colours.has(target)) colours.set(target, colourOf(colours.size));
  return colours.get(target) as string;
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
      const key = html('span', { class: 'key phase', style: `background: ${targetColour(target)}` });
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
