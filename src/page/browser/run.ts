/*! Includes Observable Plot (Copyright Observable, Inc.) and D3 (Copyright Mike Bostock), under the ISC licence, and GeographicLib (Copyright Charles Karney), under the MIT licence. */

import type { LiveUpdate, RunData } from '../page-format.js';
import { byId, say } from './dom.js';
import { drawStatus } from './overview.js';
import { RunView } from './view.js';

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
  const events = new EventSource('events');
  let data: RunData | undefined;
  let view: RunView | undefined;
  events.addEventListener('message', (event: MessageEvent<string>) => {
    const update: LiveUpdate = JSON.parse(event.data);
    if (update.ended) events.close();
    data = merged(data, update);
    drawStatus(data, update.ended ? 'ended' : 'live');
    if (view) view.draw(data);
    else view = new RunView(data);
  });
  events.addEventListener('error', () => {
    // Trying again could join another run on the same port, and lose what the page shows.
    events.close();
    if (data) drawStatus(data, 'gone');
    else say('title', 'The run does not answer. If it has ended, open report.html in its folder.');
  });
}

const stored: RunData | null = JSON.parse(byId('data').textContent);
if (stored) {
  drawStatus(stored, 'file');
  new RunView(stored);
} else watch();
