import { dot, line, type Markish, ruleX, text } from '@observablehq/plot';
import { count } from '../../text/numbers.js';
import type { ChartPoint, RunData } from '../page-format.js';
import { say } from './dom.js';
import type { StepChart } from './step-chart.js';
import { NO_STEPS, trackVerdict } from './wording.js';

/** With no more points than this, each is marked: a single one makes no line. */
const FEW_POINTS = 30;

function curve(points: ChartPoint[], y: keyof ChartPoint, opacity = 1): Markish {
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

export function drawError(chart: StepChart, data: RunData): void {
  const { summary, points, pointStride } = data;
  const { lostAtStep } = summary;
  if (summary.armse === null) {
    chart.leaveOut(summary.steps === 0 ? NO_STEPS : 'There is no truth to measure the error against.');
    say('error-note');
    return;
  }
  const lost = lostAtStep === null ? [] : [{ step: lostAtStep }];
  chart.draw(data, { label: 'RMS error over sensors (m)' }, [
    pointStride > 1 ? curve(points, 'worstError', 0.3) : null,
    curve(points, 'error'),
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
    trackVerdict(summary),
    `An error of ${summary.lostMetres} m counts as lost.`,
    summary.failures.length > 0 && 'Dotted lines mark failures.',
    thinningNote(data),
    pointStride > 1 && 'The pale line is the worst of them.',
  );
}

export function drawDisagreement(chart: StepChart, data: RunData): void {
  const { points } = data;
  if (!points.some(({ disagreement }) => disagreement)) {
    const shared = points.some(({ disagreement }) => disagreement === 0);
    const why = shared
      ? 'Not at all: every sensor has the same estimate.'
      : 'No two sensors have an estimate to compare.';
    chart.leaveOut(points.length === 0 ? NO_STEPS : why);
    say('disagreement-note');
    return;
  }
  chart.draw(data, { label: 'Disagreement (m)', tickFormat: '.3~g' }, [
    curve(points, 'disagreement'),
    failureMarks(data),
  ]);
  say('disagreement-note', "RMS distance of the sensors' estimates from their mean.", thinningNote(data));
}
