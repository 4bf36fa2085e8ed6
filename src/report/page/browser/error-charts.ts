import { areaY, dot, line, type Markish, ruleX, text } from '@observablehq/plot';
import { count } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, say } from './dom.js';
import { doubtedSpans, ownOf } from './frames.js';
import type { StepChart } from './step-chart.js';
import { trackVerdict } from './wording.js';

/** With no more points than this, each is marked: a single one makes no line. */
const FEW_POINTS = 30;
/** Estimates that are closer than this differ only by rounding. */
const LEAST_METRES = 1e-6;

function curve<Point extends { step: number }>(points: Point[], y: keyof Point & string, opacity = 1): Markish {
  const channels = { x: 'step', y, opacity };
  return [
    line(points, { ...channels, stroke: 'var(--estimate)', strokeWidth: 1.25 }),
    points.length <= FEW_POINTS ? dot(points, { ...channels, fill: 'var(--estimate)', r: 2.5 }) : null,
  ];
}

function failureMarks({ summary, frames }: RunData): Markish {
  return ruleX(
    summary.failures.filter(({ step }) => step >= frames[0].step),
    { x: 'step', stroke: 'var(--trouble)', strokeDasharray: '2 3' },
  );
}

export function thinningNote({ pointStride }: RunData): string | false {
  return pointStride > 1 && `Thinned: each point covers ${count(pointStride)} steps.`;
}

function shadeNote(data: RunData, target: string): string | false {
  return doubtedSpans(data, target).length > 0 && 'Shaded steps are not trusted.';
}

export function drawError(chart: StepChart, data: RunData, target: string): void {
  const { summary, frames } = data;
  const figures = summary.targets?.find((each) => each.target === target) ?? summary;
  byId('error-panel').hidden = figures.armse === null;
  if (figures.armse === null) return;
  const lost = (figures.lostAtStep ?? -1) < frames[0].step ? [] : [{ step: figures.lostAtStep }];
  // The points are over all targets, so one of several is drawn from the map's steps.
  const isAveraged = !target && data.pointStride > 1;
  const own = frames.map((frame) => ({ step: frame.step, error: ownOf(frame, target)?.error }));
  chart.draw(data, target, { label: `RMS error ${target ? `of ${target}` : 'over sensors'} (m)` }, [
    isAveraged ? curve(data.points, 'worstError', 0.3) : null,
    curve<{ step: number; error?: number | null }>(target ? own : data.points, 'error'),
    failureMarks(data),
    ruleX(lost, { x: 'step', stroke: 'var(--trouble)', strokeWidth: 2 }),
    text(lost, {
      x: 'step',
      text: () => 'lost',
      frameAnchor: 'top',
      textAnchor: 'start',
      dx: 4,
      fill: 'var(--trouble)',
    }),
  ]);
  say(
    'error-note',
    trackVerdict(figures),
    `An error of ${summary.lostMetres} m counts as lost.`,
    summary.failures.length > 0 && 'Dotted lines mark failures.',
    shadeNote(data, target),
    isAveraged && `${thinningNote(data)} The pale line is the worst of them.`,
  );
}

export function drawSureness(chart: StepChart, data: RunData, target: string): void {
  const reaches = data.frames.map((frame) => {
    const own = ownOf(frame, target);
    // The ellipse of a track in doubt may be as large as the field, and says nothing.
    const { estimate, smoothed } = own && !own.doubted ? own : { estimate: undefined, smoothed: undefined };
    return { step: frame.step, filtered: estimate?.[2], smoothed: smoothed?.[2] };
  });
  byId('sureness-panel').hidden = !data.frames.some((frame) => ownOf(frame, target)?.estimate);
  if (byId('sureness-panel').hidden) return;
  chart.draw(data, target, { label: 'Reach of the 95% ellipse (m)', tickFormat: '.3~g' }, [
    curve(reaches, 'filtered'),
    line(reaches, { x: 'step', y: 'smoothed', stroke: 'var(--smoothed)', strokeWidth: 1.25 }),
  ]);
  say(
    'sureness-note',
    'Half its longer axis, seen from above.',
    reaches.some(({ smoothed }) => smoothed) && 'Green is the smoothed track.',
    shadeNote(data, target),
  );
}

export function drawHeight(chart: StepChart, data: RunData, target: string): void {
  const heights = data.frames.map((frame) => {
    const own = ownOf(frame, target);
    const [z, reach] = (!own?.doubted && own?.height) || [Number.NaN, Number.NaN];
    return { step: frame.step, z, low: z - reach, high: z + reach, truth: own?.trueHeight };
  });
  byId('height-panel').hidden = !data.frames.some((frame) => ownOf(frame, target)?.height);
  if (byId('height-panel').hidden) return;
  chart.draw(data, target, { label: 'Height, z (m)' }, [
    areaY(heights, { x: 'step', y1: 'low', y2: 'high', fill: 'var(--estimate)', fillOpacity: 0.2 }),
    curve(heights, 'z'),
    line(heights, { x: 'step', y: 'truth', strokeWidth: 1.25 }),
  ]);
  const hasTruth = heights.some(({ truth }) => truth !== undefined);
  say(
    'height-note',
    'The band is its 95% interval.',
    hasTruth && 'The plain line is the truth.',
    shadeNote(data, target),
  );
}

export function drawDisagreement(chart: StepChart, data: RunData): void {
  const { points } = data;
  // Exact sums give every sensor the same estimate, whatever their readings say.
  byId('disagreement-panel').hidden = !points.some(({ disagreement }) => (disagreement ?? 0) > LEAST_METRES);
  if (byId('disagreement-panel').hidden) return;
  chart.draw(data, '', { label: 'Spread of the estimates (m)', tickFormat: '.3~g' }, [
    curve(points, 'disagreement'),
    failureMarks(data),
  ]);
  say('disagreement-note', "RMS distance of the sensors' estimates from their mean.", thinningNote(data));
}
