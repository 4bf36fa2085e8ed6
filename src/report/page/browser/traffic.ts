import { areaY, barY, line, plot, ruleY } from '@observablehq/plot';
import type { Load } from '../../../results/store/run-format.js';
import { shortLabels } from '../../../text/labels.js';
import { count } from '../../../text/numbers.js';
import { colourOf } from '../../figures/palette.js';
import type { RunData } from '../page-format.js';
import { byId, html, say, sayInstead } from './dom.js';
import { thinningNote } from './error-charts.js';
import { CHART, type StepChart } from './step-chart.js';
import { drawTrafficTables, floodingBytesPerReal } from './traffic-tables.js';
import { NO_STEPS } from './wording.js';

type Unit = keyof Load;

const NAMES: Record<Unit, string> = { reals: 'reals', bytes: 'bytes', packets: 'packets', airSeconds: 'ms on the air' };
const LABEL_PIXELS = 14;
const LONGEST_LABEL = 10;
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });
/** A rare burst, such as the first search for the target, may be this many times the usual load and still be drawn whole. */
const TALLEST_BURST = 3;
const FLOODING_LINE = { stroke: 'currentColor', strokeWidth: 1.5, strokeDasharray: '5 3' };

export function chosenUnit(): Unit {
  return byId<HTMLSelectElement>('unit').value as Unit;
}

function amountOf(load: Load | undefined, unit: Unit): number {
  return (load?.[unit] ?? 0) * (unit === 'airSeconds' ? 1000 : 1);
}

/** What one of flooding's reals costs in a unit. Its packets depend on how it fills them, so they are not computed. */
function floodingFactor(data: RunData, unit: Unit): number {
  return unit === 'reals' ? 1 : unit === 'bytes' ? floodingBytesPerReal(data) : 0;
}

export function phaseColour({ summary }: RunData, phase: string): string {
  return colourOf(Object.keys(summary.traffic.phases).indexOf(phase));
}

function drawLegend(data: RunData, unit: Unit): void {
  const used = Object.entries(data.summary.traffic.phases).filter(([, rates]) => rates[`${unit}PerStep`]);
  const key = (phase: string): HTMLElement =>
    html('span', { class: 'key phase', style: `background: ${phaseColour(data, phase)}` });
  const flooding = `what flooding the readings would cost${unit === 'bytes' ? ', without headers' : ''}`;
  byId('phases').replaceChildren(
    ...used.map(([phase]) => html('li', {}, key(phase), phase)),
    floodingFactor(data, unit) > 0 ? html('li', {}, html('span', { class: 'key flooding' }), flooding) : '',
  );
}

function drawByStep(chart: StepChart, data: RunData, target: string, unit: Unit): void {
  const { points, summary } = data;
  const bars = Object.keys(summary.traffic.phases).flatMap((phase) =>
    points.map(({ step, phases }) => ({ step, phase, sent: amountOf(phases[phase], unit) })),
  );
  // A point covers the steps before it, so the first is drawn back to the axis.
  const from = <T extends { step: number }>(rows: T[]): T[] => [
    ...rows.filter(({ step }) => step === points[0].step).map((row) => ({ ...row, step: data.frames[0].step })),
    ...rows,
  ];
  const shape = { x: 'step', curve: 'step-before' } as const;
  const factor = floodingFactor(data, unit);
  const totals = points
    .map(({ phases }) => Object.values(phases).reduce((sum, load) => sum + amountOf(load, unit), 0))
    .sort((a, b) => b - a);
  const usual = Math.max(totals[Math.floor(totals.length / 50)], factor * summary.traffic.floodingRealsPerStep);
  const bursts = usual > 0 && totals[0] > TALLEST_BURST * usual;
  const cut = bursts ? { domain: [0, 1.5 * usual], clamp: true } : {};
  say(
    'traffic-note',
    bursts && `The axis cuts off bursts of up to ${count(totals[0])} ${NAMES[unit]}.`,
    thinningNote(data),
  );
  chart.draw(data, target, { label: `All sensors (${NAMES[unit]} per step)`, tickFormat: COMPACT.format, ...cut }, [
    areaY(from(bars), { ...shape, y: 'sent', z: 'phase', fill: ({ phase }) => phaseColour(data, phase) }),
    factor === 0
      ? null
      : line(from(points), { ...shape, ...FLOODING_LINE, y: ({ floodingReals }) => factor * floodingReals }),
  ]);
}

function drawBySensor(data: RunData, unit: Unit): void {
  const { manifest, summary, loads } = data;
  const { sensors } = manifest;
  const bars = Object.keys(summary.traffic.phases).flatMap((phase) =>
    loads.map((load, sensor) => ({ sensor, phase, sent: amountOf(load[phase], unit) / summary.steps })),
  );
  const width = byId('traffic-by-sensor').clientWidth;
  const every = Math.ceil((LABEL_PIXELS * sensors.length) / (width - CHART.marginLeft));
  const labels = shortLabels(
    sensors.map(({ id }) => id),
    LONGEST_LABEL,
  );
  const chart = plot({
    ...CHART,
    width,
    marginBottom: 30 + 6 * Math.max(...labels.map(({ length }) => length)),
    ariaLabel: `Traffic by sensor, in ${NAMES[unit]} per step`,
    x: {
      type: 'band',
      round: false,
      label: 'Sensor',
      ticks: [...sensors.keys()].filter((k) => k % every === 0),
      tickFormat: (k: number) => labels[k],
      tickRotate: -60,
    },
    y: { label: `One sensor (${NAMES[unit]} per step)`, tickFormat: COMPACT.format, grid: true, nice: true },
    marks: [
      barY(bars, {
        x: 'sensor',
        y: 'sent',
        fill: ({ phase }) => phaseColour(data, phase),
        title: ({ sensor, phase, sent }) => `${sensors[sensor].id}, ${phase}: ${count(sent)} ${NAMES[unit]} per step`,
      }),
      floodingFactor(data, unit) === 0
        ? null
        : ruleY([(summary.traffic.floodingRealsPerStep * floodingFactor(data, unit)) / sensors.length], FLOODING_LINE),
    ],
  });
  byId('traffic-by-sensor').replaceChildren(chart);
}

export function drawTraffic(chart: StepChart, data: RunData, target: string): void {
  if (!data.manifest.radio) for (const option of byId('unit').querySelectorAll('.on-air')) option.remove();
  const unit = chosenUnit();
  drawLegend(data, unit);
  drawTrafficTables(data, unit);
  if (data.points.length === 0) {
    chart.leaveOut(NO_STEPS);
    sayInstead('traffic-by-sensor', NO_STEPS);
  } else {
    drawByStep(chart, data, target, unit);
    drawBySensor(data, unit);
  }
}
