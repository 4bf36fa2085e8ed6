/*! Includes Observable Plot (Copyright Observable, Inc.) and D3 (Copyright Mike Bostock), under the ISC licence, and GeographicLib (Copyright Charles Karney), under the MIT licence. */

import type { LiveUpdate, RunData } from '../page-format.js';
import { byId, say } from './dom.js';
import { drawStatus } from './overview.js';
import { RunView } from './view.js';

/** The next step is overdue after this many steps' time, and never sooner than updates take to come. */
const OVERDUE_STEPS = 3;
const LEAST_OVERDUE_SECONDS = 3;
const AGEING_MS = 500;

function merged(before: RunData | undefined, { data, kept }: LiveUpdate): RunData {
  if (!before) return data;
  const joined = <T>(old: T[], count: number, news: T[]): T[] => old.slice(old.length - count).concat(news);
  return {
    ...data,
    frames: joined(before.frames, kept.frames, data.frames),
    points: joined(before.points, kept.points, data.points),
    log: joined(before.log, kept.log, data.log),
  };
}

function watch(): void {
  // Where the target is now comes before the figures of the run so far.
  byId('stage').after(byId('whole'));
  const events = new EventSource(`events${location.search}`);
  let data: RunData | undefined;
  let view: RunView | undefined;
  let steppedAt = 0;
  let source: 'live' | 'ended' | 'gone' = 'live';
  // The page counts for itself, since a tracker that has frozen sends nothing.
  function age(): void {
    if (!data) return;
    const seconds = (Date.now() - steppedAt) / 1000;
    const pace = Math.max(data.manifest.stepSeconds, data.summary.millisecondsPerStep / 1000);
    const isOverdue = source !== 'ended' && seconds > Math.max(LEAST_OVERDUE_SECONDS, OVERDUE_STEPS * pace);
    const hasBegun = data.summary.steps > 0;
    drawStatus(data, source !== 'live' || !isOverdue ? source : hasBegun ? 'stalled' : 'waiting', seconds);
    view?.setStalled(isOverdue && hasBegun ? seconds : undefined);
  }
  window.setInterval(age, AGEING_MS);
  events.addEventListener('message', (event: MessageEvent<string>) => {
    const update: LiveUpdate = JSON.parse(event.data);
    // After a break, another run may answer on the same port.
    if (data && update.data.manifest.startedAt !== data.manifest.startedAt) return events.close();
    if (data && update.data.manifest.sensors.length !== data.manifest.sensors.length) return location.reload();
    source = update.ended ? 'ended' : 'live';
    if (update.ended) events.close();
    steppedAt = Date.now() - 1000 * update.ageSeconds;
    data = merged(data, update);
    if (view) view.draw(data, !update.ended);
    else view = new RunView(data);
    age();
  });
  events.addEventListener('reload', () => location.reload());
  events.addEventListener('error', () => {
    // The browser tries again by itself.
    source = 'gone';
    if (data) age();
    else say('title', 'The run does not answer. If it has ended, open report.html in its folder.');
  });
}

const stored: RunData | null = JSON.parse(byId('data').textContent);
if (stored) {
  drawStatus(stored, 'file');
  new RunView(stored);
} else watch();
