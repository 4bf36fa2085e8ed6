// The targets on the map, each with its past.

import { spanText } from '../../../text/clock.js';
import { shortLabels } from '../../../text/labels.js';
import { type Label, type Placement, placeLabels } from '../../figures/labels.js';
import type { MapFrame, RunData, TargetFrame } from '../page-format.js';
import { svg } from './dom.js';
import { lastSeen, ownOf, shownPlace } from './frames.js';
import { ellipse, type Projection, path, trail } from './shapes.js';
import { targetColour } from './targets.js';

/** A longer trail would hide the map, and so would whole ones of the targets that are not chosen. */
export const TRAIL_FRAMES = 1500;
const OTHERS_TRAIL_FRAMES = 30;
const LONGEST_NAME = 14;

function trails(past: readonly MapFrame[], target: string, projection: Projection): SVGElement[] {
  const own = past.map((frame) => ownOf(frame, target));
  const places = past.map((frame) => shownPlace(frame, target));
  const line = (
    name: string,
    placeAt: (each: TargetFrame | undefined, i: number) => readonly number[] | undefined,
  ): SVGElement => path(name, trail(own.map(placeAt), projection));
  return [
    line('estimated-track', (each, i) => (each?.doubted ? undefined : places[i])),
    line('smoothed-track', (each) => (each?.doubted || target ? undefined : each?.smoothed)),
    line('true-track', (each) => each?.truth),
    // It reaches one step further each way, to bridge the gap in the other lines.
    line('doubted-track', (_, i) =>
      own[i - 1]?.doubted || own[i]?.doubted || own[i + 1]?.doubted ? places[i] : undefined,
    ),
  ];
}

/** A place of a target, in pixels, with what is written beside it. */
interface Mark extends Label {
  kind: 'sure' | 'unsure' | 'rival';
}

/** Of a target that has left, there is only its last place. */
function marksOf(data: RunData, frame: MapFrame, target: string, name: string, { pixel }: Projection): Mark[] {
  const mark = (kind: Mark['kind'], place: readonly number[], text: string): Mark => {
    const [x, y] = pixel(place);
    return { kind, x, y, text };
  };
  const own = ownOf(frame, target);
  const seen = own ? frame : lastSeen(data, frame, target);
  const place = seen && shownPlace(seen, target);
  const state = !own
    ? 'away'
    : own.silence
      ? `no readings for ${spanText(own.silence.seconds)}`
      : own.doubted
        ? 'not trusted'
        : '';
  const rivals = own?.silence ? [] : (own?.rivals ?? []);
  return [
    ...rivals.map((rival) => mark('rival', rival, name ? `or ${name}` : 'or here')),
    ...(place ? [mark(state ? 'unsure' : 'sure', place, [name, state].filter(Boolean).join(': '))] : []),
  ];
}

function markShape({ kind, x, y, text }: Mark, { dx, dy }: Placement): SVGElement {
  return svg(
    'g',
    { class: `place ${kind}`, transform: `translate(${x},${y})` },
    dy === 0 || !text ? '' : path('leader', [`M0,0L${dx},${dy}`]),
    svg('circle', { r: 5 }),
    svg('text', { x: dx, y: dy + 4, 'text-anchor': dx > 0 ? 'start' : 'end' }, text),
  );
}

/** Each target of this frame, by name. The chosen one is last, and so on top. */
export function targetShapes(
  data: RunData,
  frame: MapFrame,
  chosen: string,
  projection: Projection,
): Array<[string, SVGElement]> {
  const targets = [...frame.targets.map(({ target }) => target).filter((target) => target !== chosen), chosen];
  const names = shortLabels(targets, LONGEST_NAME);
  const marks = targets.map((target, i) => marksOf(data, frame, target, names[i], projection));
  const all = marks.flat();
  const placements = placeLabels(all, projection.frame, []);
  const { left, right } = projection.frame;
  // With no free place, it goes towards the middle, so that the frame does not cut it.
  const placementOf = (mark: Mark): Placement =>
    placements[all.indexOf(mark)] ?? { dx: 2 * mark.x > left + right ? -10 : 10, dy: 0 };
  const end = data.frames.indexOf(frame) + 1;
  return targets.map((target, i) => {
    const own = ownOf(frame, target);
    const past = data.frames.slice(Math.max(0, end - (target === chosen ? TRAIL_FRAMES : OTHERS_TRAIL_FRAMES)), end);
    const kinds = `track${target === chosen ? ' chosen' : ''}${own?.doubted ? ' doubted' : ''}`;
    const shape = svg(
      'g',
      { class: kinds, style: target && `--estimate: ${targetColour(target)}` },
      ...trails(past, target, projection),
      own?.estimate && !own.silence ? path('answer', [ellipse(own.estimate, projection)]) : '',
      ...marks[i].map((mark) => markShape(mark, placementOf(mark))),
    );
    return [target, shape];
  });
}
