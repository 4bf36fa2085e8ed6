import * as Plot from '@observablehq/plot';
import { DOMParser } from 'linkedom';
import { xAxis, yAxis } from './axes.js';
import type { Figure, FigurePoint } from './figure.js';
import { type Box, placeLabels } from './labels.js';
import { LETTER_PIXELS, LINE_PIXELS, legendLines, legendMarks, xText } from './legend.js';
import { type Look, looksOf } from './looks.js';
import { thinned } from './thinned.js';

const [LEFT, RIGHT, AXIS_PIXELS] = [48, 16, 56];

type Axes = { x: ReturnType<typeof xAxis>; y: ReturnType<typeof yAxis> };

function seriesMarks({ style, series }: Figure, looks: readonly Look[]): Plot.Markish[] {
  const bands = series.map(({ points }, i) => {
    const { mark, dx } = looks[i];
    const ends = { x: 'x', y1: 'low', y2: 'high', dx };
    return style === 'curve'
      ? Plot.areaY(points, { ...ends, fill: mark.fill, fillOpacity: 0.14 })
      : Plot.ruleX(points, { ...ends, stroke: mark.fill, marker: 'tick' });
  });
  const values = series.map(({ points }, i) => {
    const { mark, line, dx } = looks[i];
    // A curve has its shape on it now and then, so that colour is not all that tells it from the others.
    const every = style === 'curve' ? Math.ceil(points.length / 8) : 1;
    const marked = points.filter((_, n) => n % every === (7 * i) % every);
    return [
      line ? Plot.line(points, { x: 'x', y: 'y', dx, ...line }) : null,
      Plot.dot(marked, { x: 'x', y: 'y', dx, ...mark }),
    ];
  });
  return [...bands, ...values];
}

function pointText({ style }: Figure, label: string, { y, lostRuns, runs }: FigurePoint): string {
  const lost = lostRuns > 0 ? `${y === null ? 'all ' : `${lostRuns}/`}${runs} lost` : '';
  if (style === 'scatter') return lost ? `${label} (${lost})` : label;
  return style === 'sweep' ? lost : '';
}

/** Names and lost runs beside their points. A point with no kept run is a hollow mark on the top edge. */
function labelMarks(figure: Figure, looks: readonly Look[], axes: Axes, frame: Box): Plot.Markish[] {
  const x = Plot.scale({ x: { ...axes.x, range: [frame.left, frame.right] } });
  const y = Plot.scale({ y: { ...axes.y, range: [frame.bottom, frame.top] } });
  const labels = figure.series.flatMap(({ label, points }, series) =>
    points
      .filter((point) => (point.y !== null || point.lostRuns > 0) && pointText(figure, label, point))
      .map((point) => ({
        series,
        missing: point.y === null,
        text: pointText(figure, label, point),
        x: x.apply(point.x) + looks[series].dx,
        y: point.y === null ? frame.top + 8 : y.apply(point.y),
      })),
  );
  const levels = figure.levels.flatMap((level): Box[] => {
    const top = y.apply(level.y);
    const width = LETTER_PIXELS * level.label.length;
    const left = levelSide(figure) === 'left' ? frame.left : frame.right - width;
    const name = { left, right: left + width, top, bottom: top + LINE_PIXELS };
    return [name, { ...frame, top, bottom: top }];
  });
  const bars = figure.series.flatMap(({ points }, series) =>
    points.flatMap(({ x: at, low, high }): Box | [] => {
      if (figure.style === 'curve' || low === undefined) return [];
      const middle = x.apply(at) + looks[series].dx;
      return {
        left: middle - 4,
        right: middle + 4,
        top: y.apply(high),
        bottom: y.apply(Math.max(low, axes.y.domain[0])),
      };
    }),
  );
  // A sweep's line would strike through a label that is level with its point.
  const lift = figure.style === 'sweep' ? -9 : 0;
  const placements = placeLabels(labels, frame, [...levels, ...bars]);
  return labels.map((label, i) => {
    const at = (dx: number, dy: number): number[] => [x.invert?.(label.x + dx), y.invert?.(label.y + dy)];
    const { mark } = looks[label.series];
    const colour = mark.fill;
    const hollow = label.missing ? Plot.dot([at(0, 0)], { ...mark, fill: 'none', stroke: colour }) : null;
    if (!placements[i]) return hollow;
    const { dx, dy } = placements[i];
    return [
      hollow,
      dy === 0 ? null : Plot.line([at(0, 0), at(0.9 * dx, dy)], { stroke: colour, strokeWidth: 0.75 }),
      Plot.text([at(dx, dy)], {
        dy: label.missing ? 0 : lift,
        text: () => label.text,
        textAnchor: dx > 0 ? 'start' : 'end',
      }),
    ];
  });
}

/** Draws a figure with its legend inside. As a `file` it also has its title, and its own colours for paper and ink. `filters` are those of the whole study. */
export function figureSvg(whole: Figure, filters: readonly string[], width: number, file = false): string {
  const [figure, thinning] = thinned(whole);
  const axes = { x: xAxis(figure, width), y: yAxis(figure) };
  const looks = looksOf(figure, filters);
  const points = figure.series.flatMap((series) => series.points).filter(({ y }) => y !== null);
  const [floor, ceiling] = axes.y.domain;
  const legend = legendLines(
    figure,
    [
      figure.caption,
      ...(points.some(({ low }) => low === undefined) ? ['One kept run gives no interval.'] : []),
      ...(points.some(({ low = floor, high = 0 }) => low < floor || high > ceiling)
        ? ['Wide intervals end at the edge.']
        : []),
      ...(looks.some(({ dx }) => dx !== 0) ? ['Marks at one x are drawn side by side.'] : []),
      ...thinning,
    ],
    width,
  );
  const top = file ? 56 : 28;
  const frame: Box = { left: LEFT, right: width - RIGHT, top, bottom: top + Math.max(250, 0.45 * width) };
  const marginBottom = AXIS_PIXELS + ((legend.at(-1)?.row ?? 0) + 1) * LINE_PIXELS;
  const document = new DOMParser().parseFromString('<!doctype html><html></html>', 'text/html');
  const svg = Plot.plot({
    // linkedom has all of a document that Plot uses.
    document: document as unknown as Plot.PlotOptions['document'],
    width,
    height: frame.bottom + marginBottom,
    marginTop: top,
    marginLeft: LEFT,
    marginRight: RIGHT,
    marginBottom,
    x: axes.x,
    y: { ...axes.y, label: null },
    marks: [
      // With `text`, since on a log scale Plot would leave some of the chosen ticks blank.
      Plot.axisX({
        text: (x) => xText(figure, x),
        labelOffset: 36,
        labelAnchor: 'center',
        labelArrow: 'none',
        ticks: axes.x.ticks,
      }),
      Plot.axisY({ text: (y) => String(y), ticks: axes.y.ticks, label: null }),
      Plot.frame({ anchor: 'bottom', strokeOpacity: 0.4 }),
      Plot.ruleY(figure.levels, { y: 'y', strokeDasharray: '5 3', strokeOpacity: 0.7 }),
      Plot.text(figure.levels, { y: 'y', text: 'label', frameAnchor: levelSide(figure), dy: 10, fillOpacity: 0.7 }),
      seriesMarks(figure, looks),
      labelMarks(figure, looks, axes, frame),
      legendMarks(legend, looks, 8 - LEFT, AXIS_PIXELS),
      Plot.text([axes.y.label], { frameAnchor: 'top-left', dx: 8 - LEFT, dy: -22 }),
      file
        ? Plot.text([figure.title], { frameAnchor: 'top-left', dx: 8 - LEFT, dy: -46, fontSize: 15, fontWeight: 600 })
        : null,
    ],
  });
  svg.setAttribute('style', `font-size: 12px${file ? '; color: #1c2128; background: white' : ''}`);
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  return `${svg.outerHTML}\n`;
}

/** Where a level's label has room: a sweep's curves come down to it on the right, and cheap filters sit on the left. */
function levelSide({ style }: Figure): 'left' | 'right' {
  return style === 'sweep' ? 'left' : 'right';
}
