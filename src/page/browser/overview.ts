import type { Failure } from '../../store/run-format.js';
import { count, counted, metres, NO_VALUE, percent } from '../../text/numbers.js';
import type { RunData } from '../page-format.js';
import { byId, html, say } from './dom.js';
import { floodingFactor } from './traffic.js';
import { NO_STEPS, trackVerdict } from './wording.js';

/** Where the page's data comes from: its own file, or a run that goes on, has ended or no longer answers. */
export type Source = 'file' | 'live' | 'ended' | 'gone';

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

function cards(data: RunData): HTMLElement[] {
  const { summary } = data;
  const { armse, coverage, traffic, steps } = summary;
  const unscored = steps === 0 ? NO_STEPS : 'No truth to compare with.';
  const smoothed = summary.armseSmoothed === null ? '' : ` Smoothed: ${metres(summary.armseSmoothed)}.`;
  const sent = (id: string, name: string, value: number, flooding: string): HTMLElement =>
    steps === 0 ? card(id, name, NO_VALUE, NO_STEPS) : card(id, name, count(value), `Flooding: ${flooding}.`);
  const floodingBytes = traffic.floodingRealsPerStep * floodingFactor(data, 'bytes');
  return [
    card(
      'armse',
      'Error (ARMSE)',
      metres(armse),
      armse === null ? unscored : `${trackVerdict(summary)}${smoothed}`,
      !!summary.lost,
    ),
    card(
      'coverage',
      'Truth in the 95% ellipse',
      percent(coverage),
      armse === null ? unscored : 'Of all estimates; 95% is ideal.',
    ),
    sent('reals', 'Reals sent per step', traffic.realsPerStep, count(traffic.floodingRealsPerStep)),
    sent('bytes', 'Bytes sent per step', traffic.bytesPerStep, `at least ${count(floodingBytes)}`),
  ];
}

export function drawStatus({ summary, log, manifest }: RunData, source: Source): void {
  const { steps, plannedSteps } = summary;
  const done = `${plannedSteps === null ? '' : `${count(steps)} of `}${counted(plannedSteps ?? steps, 'step')} finished`;
  const why = log.findLast(([k, , level]) => k === manifest.sensors.length && level >= ERROR_LEVEL)?.[3];
  const partial = summary.partial && `Partial run: ${done}${why ? ` (${why})` : ''}. The figures cover those steps.`;
  const sentences: Record<Source, Array<string | false>> = {
    file: [partial],
    live: [`Live: ${done}.`],
    ended: ['The run has ended.', partial, 'This page stays as it is; report.html in the run folder is its copy.'],
    gone: [`The run no longer answers, with ${done}. This is the last that it sent.`],
  };
  // A screen reader should announce the end of a run, and not each of its steps.
  byId('status').ariaLive = source === 'live' ? 'off' : 'polite';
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
  byId('events').replaceChildren(...events.map((event) => html('li', {}, event)));
  byId('events-panel').hidden = events.length === 0;
  say('command', `lcdpf run scenario.yaml${inMemory ? ' --in-process' : ''}`);
  say('scenario', scenario);
}
