// A figure as a `tikzpicture`, in the same looks as its SVG.

import { shorten } from '../../text/numbers.js';
import { asTex } from '../../text/tex.js';
import { xAxis, yAxis } from './axes.js';
import type { Figure, FigurePoint } from './figure.js';
import { lostText } from './legend.js';
import { type Look, looksOf } from './looks.js';
import { thinned } from './thinned.js';

const MARKS: Readonly<Record<string, string>> = {
  circle: '*',
  square: 'square*',
  triangle: 'triangle*',
  diamond: 'diamond*',
  cross: '+',
  star: 'star',
  wye: 'Mercedes star',
};
const CURVE_MARKS = 8;
/** About a column of text. */
const WIDTH_PIXELS = 480;

type Drawn = FigurePoint & { y: number };

const place = (x: number, y: number): string => `(${shorten(x)},${shorten(y)})`;

function styleOf({ mark, line }: Look, colour: string): string[] {
  const dashes = line?.strokeDasharray.replace(/(\d+) (\d+)/g, 'on $1pt off $2pt');
  const stroke = !line ? 'only marks' : dashes === 'none' ? 'solid' : `dash pattern=${dashes}`;
  return [`color=${colour}`, `mark=${MARKS[mark.symbol]}`, 'mark options={solid}', stroke];
}

/** A curve's interval is a band, and a point's is a bar. Both end at the edge, since TeX cannot count far beyond it. */
function intervals(
  { style }: Figure,
  points: readonly Drawn[],
  colour: string,
  [floor, ceiling]: readonly number[],
): string[] {
  const known = points.filter(({ low }) => low !== undefined);
  const lows = known.map(({ x, low = floor }) => place(x, Math.max(low, floor)));
  const highs = known.map(({ x, high = ceiling }) => place(x, Math.min(high, ceiling)));
  if (style !== 'curve')
    return lows.map((low, i) => `\\addplot[forget plot, color=${colour}, mark=-] coordinates {${low} ${highs[i]}};`);
  const band = [...lows, ...highs.reverse()].join(' ');
  return band ? [`\\addplot[forget plot, draw=none, fill=${colour}, fill opacity=0.14] coordinates {${band}};`] : [];
}

export function figureTex(whole: Figure, filters: readonly string[]): string {
  const [figure, thinning] = thinned(whole);
  const { x, y, series, levels, style } = figure;
  const [looks, across, up] = [looksOf(figure, filters), xAxis(figure, WIDTH_PIXELS), yAxis(figure)];
  const { domain } = up;
  const [xMode, yMode] = [across, up].map(({ type }) => (type === 'log' ? 'log' : 'normal'));
  const ticks = x.categories?.map((name) => `{${asTex(name)}}`);
  const options = [
    'width=\\linewidth, height=0.6\\linewidth',
    `xlabel={${asTex(x.label)}}, ylabel={${asTex(y.label)}}`,
    `xmode=${xMode}, ymode=${yMode}, ymin=${domain[0]}, ymax=${domain[1]}`,
    'scaled ticks=false, log ticks with fixed point, tick label style={/pgf/number format/fixed, /pgf/number format/precision=4}',
    ...(ticks ? [`xtick={${[...ticks.keys()]}}, xticklabels={${ticks}}`] : []),
    'legend style={at={(0,-0.2)}, anchor=north west, draw=none, font=\\small}, legend cell align=left',
  ];
  const plots = series.flatMap(({ label, points }, i) => {
    const drawn = points.filter((point): point is Drawn => point.y !== null);
    const repeat = style === 'curve' ? [`mark repeat=${Math.max(1, Math.ceil(drawn.length / CURVE_MARKS))}`] : [];
    const look = [...styleOf(looks[i], `series${i}`), ...repeat].join(', ');
    return [
      ...intervals(figure, drawn, `series${i}`, domain),
      drawn.length > 0
        ? `\\addplot[${look}] coordinates {${drawn.map((point) => place(point.x, point.y)).join(' ')}};`
        : '\\addlegendimage{empty legend}',
      `\\addlegendentry{${asTex(`${label}: ${lostText(figure, points)}`)}}`,
    ];
  });
  const lines = levels.map(({ label, y: level }) => {
    const height = `axis cs:1,${shorten(level)}`;
    return `\\draw[dashed] ({rel axis cs:0,0} |- {${height}}) -- ({rel axis cs:1,0} |- {${height}}) node[pos=0, below right, font=\\small] {${asTex(label)}};`;
  });
  return [
    '% Needs \\usepackage{pgfplots}',
    `% ${asTex([`${figure.title}.`, figure.caption, ...thinning].join(' '))}`,
    '\\begin{tikzpicture}',
    ...looks.map(({ mark }, i) => `\\definecolor{series${i}}{HTML}{${mark.fill.slice(1).toUpperCase()}}`),
    `\\begin{axis}[\n  ${options.join(',\n  ')}]`,
    ...plots,
    ...lines,
    '\\end{axis}',
    '\\end{tikzpicture}',
    '',
  ].join('\n');
}
