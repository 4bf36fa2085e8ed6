/** Okabe and Ito's colours, which colour-blind readers can tell apart. Grey stands in for their black and yellow. Five of Paul Tol's follow. */
const COLOURS = [
  '#1b7fc1',
  '#e69f00',
  '#009e73',
  '#d55e00',
  '#cc79a7',
  '#56b4e9',
  '#8a8a8a',
  '#aa4499',
  '#999933',
  '#44aa99',
  '#ee6677',
  '#7766dd',
];

export function colourOf(index: number): string {
  return COLOURS[index % COLOURS.length];
}
