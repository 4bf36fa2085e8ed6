/** Okabe and Ito's colours, which colour-blind readers can tell apart. Grey stands in for their black and yellow. */
const COLOURS = ['#1b7fc1', '#e69f00', '#009e73', '#d55e00', '#cc79a7', '#56b4e9', '#8a8a8a'];

export function colourOf(index: number): string {
  return COLOURS[index % COLOURS.length];
}
