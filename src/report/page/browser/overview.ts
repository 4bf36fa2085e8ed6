import type { Failure } from '../../../runtime/driver.js';
import { spanText } from '../../../text/clock.js';
import {
  collapseText,
  count,
  counted,
  metres,
  milliseconds,
  NO_VALUE,
  neesText,
  percent,
} from '../../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, html, say } from './dom.js';
import { floodingBytesPerReal } from './traffic-tables.js';
import { NO_STEPS, trackVerdict, withTimes } from './wording.js';

/** Where the page's data comes from: its own file, or a run that goes on, is overdue, has ended or no longer answers. */
export type Source = 'file' | 'live' | 'waiting' | 'stalled' | 'ended' | 'gone';

const ERROR_LEVEL = 50;
const CAUSES: Record<Failure['cause'], string> = {
  planned: 'crashed as planned',
  closed: 'lost its connection',
  silent: 'stopped answering',
};

function card(id: string, name: string, value: string, note: string, troubled = false): HTMLElement {
  return html(
    'section',
    { class: 'card' },
    html('h2', {}, name),
    html('strong', { id }, value),
    html('p', { class: troubled ? 'note trouble' : 'note' }, note),
  );
}

function scoreCards(data: RunData): HTMLElement[] {
  const { summary } = data;
  const { armse, armseSmoothed, coverage, nees, omat, trustedShare, steps } = summary;
  if (armse === null) {
    return [
      card(
        'trusted',
        'Trusted steps',
        percent(trustedShare),
        steps === 0 ? NO_STEPS : 'There is no truth to measure an error against.',
      ),
    ];
  }
  const smoothed = armseSmoothed === null ? '' : ` Smoothed: ${metres(armseSmoothed)}.`;
  return [
    card(
      'armse',
      'Error (ARMSE)',
      metres(armse),
      `${withTimes(data, trackVerdict(summary))}${smoothed}`,
      !!summary.lost,
    ),
    ...(omat ? [card('omat', 'OMAT', metres(omat), 'Under the best pairing with the truth.')] : []),
    card(
      'coverage',
      'Truth in the 95% ellipse',
      percent(coverage),
      `95% is ideal.${nees === null ? '' : ` NEES: ${neesText(nees)}.`}${summary.collapsedShare ? ` The ${collapseText(summary.collapsedShare)}` : ''}`,
    ),
  ];
}

function cards(data: RunData): HTMLElement[] {
  const { traffic, steps } = data.summary;
  const sent = (id: string, name: string, value: string, note: string): HTMLElement =>
    steps === 0 ? card(id, name, NO_VALUE, NO_STEPS) : card(id, name, value, note);
  const floodingBytes = traffic.floodingRealsPerStep * floodingBytesPerReal(data);
  const packets = `${count(traffic.packetsPerStep ?? 0)} packets on ${traffic.radio}.`;
  return [
    ...scoreCards(data),
    sent(
      'reals',
      'Reals sent per step',
      count(traffic.realsPerStep),
      `Flooding: ${count(traffic.floodingRealsPerStep)}.`,
    ),
    sent('bytes', 'Bytes sent per step', count(traffic.bytesPerStep), `Flooding: at least ${count(floodingBytes)}.`),
    ...(traffic.radio
      ? [sent('air', 'On the air per step', `${milliseconds(traffic.airSecondsPerStep)} ms`, packets)]
      : []),
  ];
}

export function drawStatus({ summary, log, manifest }: RunData, source: Source, ageSeconds = 0): void {
  const { steps, plannedSteps } = summary;
  const done = `${plannedSteps === null ? '' : `${count(steps)} of `}${counted(plannedSteps ?? steps, 'step')} finished`;
  const why = log.findLast(([k, , level]) => k === manifest.sensors.length && level >= ERROR_LEVEL)?.[3];
  const partial = summary.partial && `Partial run: ${done}${why ? ` (${why})` : ''}. The figures cover those steps.`;
  const sentences: Record<Source, Array<string | false>> = {
    file: [partial],
    live: [`Live: ${done}, the newest ${spanText(Math.round(ageSeconds))} ago.`],
    waiting: ['Waiting for readings.'],
    stalled: [`Stalled: no step has come for ${spanText(Math.round(ageSeconds))}, with ${done}.`],
    ended: ['The run has ended.', partial, 'This page stays as it is; report.html in the run folder is its copy.'],
    gone: [
      `The run no longer answers, with ${done}. This is the last that it sent, and the page goes on if it comes back.`,
    ],
  };
  // A screen reader should announce the end of a run, and not each of its steps.
  byId('status').ariaLive = source === 'live' || source === 'waiting' || source === 'stalled' ? 'off' : 'polite';
  byId('status').classList.toggle('untrusted', source === 'stalled' || source === 'gone');
  byId('status').classList.toggle('unknown', source === 'live' || source === 'waiting');
  say('status', ...sentences[source]);
  byId('status').hidden = source === 'file' && !partial;
}

export function drawOverview(data: RunData): void {
  const { summary, manifest, scenario } = data;
  const inMemory = manifest.driver === 'memory';
  say('title', `${summary.filter} on ${counted(summary.sensors, 'sensor')}`);
  const facts = [
    `${counted(summary.steps, 'step')} of ${manifest.stepSeconds} s`,
    `seed ${summary.seed}`,
    inMemory ? 'in memory' : 'one process per sensor',
    ...(summary.failures.length > 0 ? [counted(summary.failures.length, 'sensor failure')] : []),
    `${manifest.startedAt.slice(0, 16).replace('T', ' ')} UTC`,
  ];
  say('subtitle', facts.join(' · '));
  byId('cards').replaceChildren(...cards(data));

  const failures = summary.failures.map(
    ({ sensor, step, cause, restart }) =>
      `${sensor} ${CAUSES[cause]} at step ${step}${restart ? `, and was back at step ${restart}` : ''}.`,
  );
  const events = [...failures, ...summary.notices];
  byId('events').replaceChildren(...events.map((event) => html('li', {}, withTimes(data, event))));
  byId('events-panel').hidden = events.length === 0;
  say('command', `lcdpf run scenario.yaml${inMemory ? ' --in-process' : ''}`);
  say('scenario', scenario);
}
