import { LETTER_PIXELS } from './legend.js';

export interface Box {
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** A text, and the pixel that it names. */
export interface Label {
  text: string;
  x: number;
  y: number;
}

/** Where a label goes, from its point. */
export interface Placement {
  dx: number;
  dy: number;
}

const HALF_HEIGHT = 7;
const GAP = 10;
const NARROW_PIXELS = 400;
const PLACEMENTS: Placement[] = [0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6].flatMap((row) =>
  [GAP, -GAP].map((dx) => ({ dx: row === 0 ? dx : 2 * dx, dy: row * 2 * HALF_HEIGHT })),
);

function overlap(a: Box, b: Box): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

function boxOf({ text, x, y }: Label, { dx, dy }: Placement): Box {
  const width = text.length * LETTER_PIXELS;
  const left = dx > 0 ? x + dx : x + dx - width;
  return { left, right: left + width, top: y + dy - HALF_HEIGHT, bottom: y + dy + HALF_HEIGHT };
}

/** Gives each label the nearest place in the frame that is clear of the points and the other labels, if there is one. */
export function placeLabels(labels: readonly Label[], frame: Box, avoid: readonly Box[]): Array<Placement | undefined> {
  const taken = [
    ...avoid,
    ...labels.map(({ x, y }): Box => ({ left: x - 6, right: x + 6, top: y - 6, bottom: y + 6 })),
  ];
  const isFree = (box: Box, others: readonly Box[]): boolean =>
    box.left >= frame.left &&
    box.right <= frame.right &&
    box.top >= frame.top &&
    box.bottom <= frame.bottom &&
    !others.some((other) => overlap(box, other));
  // Lines to far labels would fill a narrow frame, and the legend names every point too.
  const choices = frame.right - frame.left < NARROW_PIXELS ? PLACEMENTS.filter(({ dy }) => dy === 0) : PLACEMENTS;
  const placements: Array<Placement | undefined> = labels.map(() => undefined);
  // The lowest point is the best. It goes first, and rather crosses a line than goes without a name.
  for (const [rank, i] of [...labels.keys()].sort((a, b) => labels[b].y - labels[a].y).entries()) {
    const fits =
      (others: readonly Box[]) =>
      (each: Placement): boolean =>
        isFree(boxOf(labels[i], each), others);
    const placement =
      choices.find(fits(taken)) ?? (rank === 0 ? PLACEMENTS.find(fits(taken.slice(avoid.length))) : undefined);
    if (placement) taken.push(boxOf(labels[i], placement));
    placements[i] = placement;
  }
  return placements;
}
