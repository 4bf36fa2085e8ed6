// What the sensors made of their own readings: the verdict, the residuals and what was learned.

import { dot, plot, rect, ruleY } from '@observablehq/plot';
import { clamp } from '../../../core/math/recent.js';
import { trustVerdict } from '../../../finding.js';
import { shortLabels } from '../../../text/labels.js';
import { NO_VALUE, rounded } from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, html, say, table } from './dom.js';
import { ownOf } from './frames.js';
import { PLOT_CSS } from './shapes.js';
import { doubtMarks, stepAxis } from './step-chart.js';
import { withTimes } from './wording.js';

const ROW_PIXELS = 44;
const MOST_ROWS = 32;
/** Each row has at most this many dots, which keeps the page quick. */
const MOST_DOTS = 500;
const MOST_SIGMAS = 6;
const LONGEST_NAME = 14;
/** The learned keys that have a unit: one of their own, or that of the sensor's readings. */
const KEY_UNITS: Record<string, string> = { power: ' dBm', height: ' m', dx: ' m', dy: ' m', dz: ' m', skew: ' s/s' };
const IN_OWN_UNIT = ['sigma', 'bias'];

/** A run whose share of trusted steps is below this is not shown in green, whatever its verdict. */
const SOUND_SHARE = 0.95;

export function drawVerdict(data: RunData): void {
  const { summary, frames } = data;
  const { trusted, trustedShare, findings, checked, lost, partial } = summary;
  const endsTrusted = frames.at(-1)?.targets.some(({ doubted }) => !doubted);
  const isSound = findings.length === 0 && checked !== false && endsTrusted && (trustedShare ?? 1) >= SOUND_SHARE;
  byId('verdict').hidden = trusted === null || summary.steps === 0;
  byId('verdict').className = `banner ${!trusted || lost ? 'untrusted' : isSound ? 'sound' : ''}`;
  say('trust', partial ? 'The run so far.' : 'The whole run.', trustVerdict(summary));
  byId('findings').replaceChildren(
    ...summary.findings.map(({ kind, message }) =>
      html('li', {}, html('b', {}, `${kind}: `), withTimes(data, message)),
    ),
  );
}

export function drawAudit(data: RunData, target: string): void {
  byId('audit').hidden = !data.frames.some((frame) => ownOf(frame, target)?.residuals);
  if (byId('audit').hidden) return;
  drawResiduals(data, target);
  drawLearned(data, target);
}

function drawResiduals(data: RunData, target: string): void {
  const { frames, manifest, summary } = data;
  const ids = manifest.sensors.map(({ id }) => id);
  const named = new Set(summary.findings.flatMap(({ sensors }) => sensors));
  const shown = [...ids.keys()]
    .sort((a, b) => Number(named.has(ids[b])) - Number(named.has(ids[a])))
    .slice(0, MOST_ROWS)
    .sort((a, b) => a - b);
  const rows = shown.map((sensor) =>
    frames.flatMap((frame) => {
      const { step } = frame;
      const { residuals, disagreeing } = ownOf(frame, target) ?? {};
      const residual = residuals?.[sensor] ?? null;
      return residual === null
        ? []
        : { sensor, step, y: clamp(residual, -MOST_SIGMAS, MOST_SIGMAS), off: disagreeing?.includes(sensor) };
    }),
  );
  const stride = Math.ceil(Math.max(...rows.map(({ length }) => length)) / MOST_DOTS);
  const dots = rows.flatMap((own) => own.filter((_, i) => i % stride === 0));
  const width = byId('residuals').clientWidth;
  const names = shortLabels(ids, LONGEST_NAME);
  const labels = ids.map((_, k) => [names[k], bandOf(data, target, k)].filter(Boolean).join('\n'));
  const longest = Math.max(...shown.flatMap((sensor) => labels[sensor].split('\n').map(({ length }) => length)));
  byId('residuals').replaceChildren(
    plot({
      width,
      height: 62 + ROW_PIXELS * shown.length,
      marginTop: 10,
      marginLeft: 16 + 8 * longest,
      marginRight: 28,
      marginBottom: 48,
      style: PLOT_CSS,
      ariaLabel: 'Residuals, by sensor and step',
      x: stepAxis(data, width),
      y: { axis: null, domain: [-MOST_SIGMAS, MOST_SIGMAS] },
      fy: {
        axis: 'left',
        label: null,
        domain: shown,
        padding: 0.15,
        tickFormat: (sensor: number) => labels[sensor],
      },
      marks: [
        doubtMarks(data, target),
        rect([0], { x1: frames[0].step, x2: summary.steps, y1: -2, y2: 2, fill: 'var(--line)', fillOpacity: 0.6 }),
        ruleY([0], { strokeOpacity: 0.3 }),
        dot(dots, {
          x: 'step',
          y: 'y',
          fy: 'sensor',
          r: 1.3,
          fill: ({ off }) => (off ? 'var(--trouble)' : 'var(--estimate)'),
        }),
      ],
    }),
  );
  say(
    'residuals-note',
    target !== '' && `These are of ${target}.`,
    `The grey band is twice the sensor's noise, whose last size is under its name, and a row ends at ${MOST_SIGMAS} times. Red marks the steps in which a sensor disagreed with the rest.`,
    stride * data.frameStride > 1 &&
      `Thinned: one residual in ${stride * data.frameStride} is drawn. steps.jsonl has them all.`,
    ids.length > MOST_ROWS && `${MOST_ROWS} sensors are shown, among them those that a finding names.`,
  );
}

function learnedOf({ summary }: RunData, target: string): RunData['summary']['learned'] {
  return (summary.targets?.find((each) => each.target === target) ?? summary).learned;
}

/** The half width of a sensor's grey band, in its unit. */
function bandOf(data: RunData, target: string, sensor: number): string | undefined {
  const { scales, sensors } = data.manifest;
  const sigma = learnedOf(data, target)[sensors[sensor].id]?.sigma ?? scales?.[sensor].sigma;
  return scales && sigma ? `± ${withUnit(2 * sigma, scales[sensor].unit)}` : undefined;
}

/** A time of under a second would otherwise be mostly zeros. */
function withUnit(value: number, unit: string): string {
  const power = unit === ' s' && value ? clamp(Math.ceil(-Math.log10(Math.abs(value)) / 3), 0, 3) : 0;
  return `${rounded(value * 1000 ** power)}${power > 0 ? ` ${'mµn'[power - 1]}s` : unit}`;
}

function drawLearned(data: RunData, target: string): void {
  const { manifest, scenario, summary } = data;
  const { motionSigma } = summary;
  const learned = learnedOf(data, target);
  const units = new Map(manifest.sensors.map(({ id }, k) => [id, manifest.scales?.[k].unit ?? '']));
  const keys = [...new Set(Object.values(learned).flatMap(Object.keys))];
  byId('learned-panel').hidden = keys.length === 0;
  const rows = Object.entries(learned).map(([id, own]) => [
    id,
    ...keys.map((key) =>
      key in own
        ? withUnit(own[key], KEY_UNITS[key] ?? (IN_OWN_UNIT.includes(key) ? (units.get(id) ?? '') : ''))
        : NO_VALUE,
    ),
  ]);
  byId('learned').replaceChildren(table(['Sensor', ...keys], rows));
  const isHeld = /^motion:\n( .*\n)*? {2}sigma:/m.test(scenario);
  say(
    'learned-note',
    `calibration.csv holds ${target ? 'those of the longest track' : 'these values'}: give it as network.sensors to start another run from them.`,
    !isHeld && motionSigma !== null && `The motion's sigma was ${rounded(motionSigma)} in the last step.`,
  );
}
