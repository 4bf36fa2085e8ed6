import { count, metres, NO_VALUE } from '../../../text/numbers.js';
import { colourOf } from '../../figures/palette.js';
import type { MapFrame, RunData } from '../page-format.js';
import { inAddress } from './address.js';
import { byId, choose, html, say, table } from './dom.js';
import { standingOf } from './now.js';

const MOST_ROWS = 50;
/** In the order in which the page met them, so that a colour stays with its target on a live page. */
const colours = new Map<string, string>();

export function targetColour(target: string): string {
  if (!colours.has(target)) colours.set(target, colourOf(colours.size));
  return colours.get(target) as string;
}

/** With several targets: the list that chooses one, and the table of them all. */
export class TargetList {
  private readonly list = byId<HTMLSelectElement>('target');
  private standings: Array<[target: string, cell: HTMLElement]> = [];

  get chosen(): string {
    return this.list.value;
  }

  choose(target: string): void {
    choose(this.list, target);
  }

  draw({ summary, manifest }: RunData): void {
    byId('targets-panel').hidden = byId('target-choice').hidden = !manifest.namesTargets;
    const targets = summary.targets ?? [];
    const longest = targets.toSorted((a, b) => b.steps - a.steps);
    const wanted = inAddress('target');
    // The page never turns to another target by itself.
    const names = [...new Set([...targets.map(({ target }) => target), ...(this.chosen ? [this.chosen] : [])])];
    // A list that is made anew closes under the viewer's hand.
    if (String(names) !== String([...this.list.options].map(({ value }) => value))) {
      const before = this.chosen;
      this.list.replaceChildren(...names.map((name) => html('option', { value: name }, name)));
      this.list.value = [wanted, before].find((name) => name && names.includes(name)) ?? names[0];
    }
    const shown = new Set(longest.slice(0, MOST_ROWS));
    const isScored = summary.armse !== null;
    this.standings = [];
    const rows = targets
      .filter((each) => shown.has(each))
      .map(({ target, steps, armse, lost, trusted }) => {
        const key = html('span', { class: 'key phase', style: `background: ${targetColour(target)}` });
        const name = html('span', { class: target === this.chosen ? 'choice chosen' : 'choice' }, key, target);
        // On a live page the row may be drawn anew before a click ends.
        name.addEventListener('pointerdown', () => this.choose(target));
        const standing = html('span');
        this.standings.push([target, standing]);
        return [
          name,
          standing,
          count(steps),
          ...(isScored ? [metres(armse), lost === null ? NO_VALUE : lost ? 'yes' : 'no'] : []),
          trusted ? 'fits' : 'in doubt',
        ];
      });
    byId('targets').replaceChildren(
      table(['Target', 'At this step', 'Steps', ...(isScored ? ['ARMSE', 'Lost'] : []), 'Whole track'], rows),
    );
    say(
      'targets-note',
      targets.length > MOST_ROWS && `The ${MOST_ROWS} longest tracks. The list above the map has all.`,
    );
  }

  /** `isStale` says that the frame is a live run's newest, and the next is overdue. */
  show(data: RunData, frame: MapFrame, isStale: boolean): void {
    for (const [target, cell] of this.standings) {
      const { kind, text } = isStale ? { kind: 'untrusted', text: 'stale' } : standingOf(data, frame, target);
      cell.className = kind === 'untrusted' ? 'trouble' : '';
      cell.textContent = text.split(':')[0];
    }
  }
}
