export interface FigurePoint {
  x: number;
  /** Null where no run kept the track. */
  y: number | null;
  low?: number;
  high?: number;
  runs: number;
  lostRuns: number;
}

/** A figure as data. It is drawn on the page and saved as `<name>.svg`, `<name>.tex` and `<name>.csv`. */
export interface Figure {
  name: string;
  title: string;
  caption: string;
  /** Labels include the unit. With `categories`, a point's x is an index into them. */
  x: { label: string; log?: boolean; categories?: string[] };
  y: { label: string; log?: boolean };
  /** `curve`: dense lines with bands. `sweep`: a few joined points with bars. `scatter`: labelled points with bars. */
  style: 'curve' | 'sweep' | 'scatter';
  series: Array<{ label: string; filter: string; points: FigurePoint[] }>;
  /** Horizontal lines, such as the bound. */
  levels: Array<{ label: string; y: number }>;
}
