// The live page's server. It runs as a worker thread: see live-page.ts.

import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { runPage } from '../../src/report/page/run-page.js';
import { Feed } from './feed.js';
import { refusal } from './guard.js';
import type { LiveAddress, LiveOrder } from './live-page.js';

const MOST_VIEWERS = 16;
const MOST_CONNECTIONS = 64;
/** How long the end of a run waits for a viewer that is slow to take the final state. */
const FAREWELL_MS = 2000;
const POLL_MS = 20;
const HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'x-frame-options': 'DENY',
  'cross-origin-resource-policy': 'same-origin',
};

const address: LiveAddress = workerData;
const page = runPage();
let feed: Feed | undefined;
/** Until this time, a page that was sent may still be about to ask for its data. */
let awaitedUntil = 0;

function awaitViewer(): void {
  awaitedUntil = performance.now() + FAREWELL_MS;
}

function answer(request: IncomingMessage, response: ServerResponse): void {
  const begin = (status: number, type: string): ServerResponse =>
    response.writeHead(status, { ...HEADERS, 'content-type': `text/${type}; charset=utf-8` });
  const refuse = (status: number, why: string): void => void begin(status, 'plain').end(`${why}\n`);
  const refused = refusal(request, port, address.token);
  const path = request.url?.split('?')[0];
  if (refused) refuse(...refused);
  else if (path === '/') {
    awaitViewer();
    begin(200, 'html').end(page);
  } else if (path !== '/events' || request.method !== 'GET') refuse(404, 'There is only the page at /.');
  else if (!feed) refuse(503, 'The run has not begun.');
  else if (feed.audience >= MOST_VIEWERS) refuse(503, `At most ${MOST_VIEWERS} viewers can watch.`);
  else {
    awaitedUntil = 0;
    feed.join(begin(200, 'event-stream'));
  }
}

async function end(): Promise<void> {
  feed?.end();
  const deadline = performance.now() + FAREWELL_MS;
  while (performance.now() < (feed?.audience ? deadline : Math.min(deadline, awaitedUntil))) await sleep(POLL_MS);
  server.close();
  server.closeAllConnections();
  parentPort?.close();
}

const server = createServer(answer);
server.maxConnections = MOST_CONNECTIONS;
await once(server.listen(address.port, address.host), 'listening');
const { port } = server.address() as AddressInfo;
parentPort?.on('message', (order: LiveOrder) => {
  if (order === 'end') void end();
  else feed = new Feed(order.folder, awaitViewer);
});
parentPort?.postMessage(port);
