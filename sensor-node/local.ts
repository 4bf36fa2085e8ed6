// The process that `lcdpf run` starts for each sensor. The build bundles it, since dozens start at once.
// Arguments: the id, the coordinator's address and the milliseconds to wait for it. The secret comes on standard input.

import { createInterface } from 'node:readline';
import { PLAIN } from '../src/wire/security.js';
import { runSensorProcess } from './sensor.js';

const [id, url, waitMs] = process.argv.slice(2);
const ending = new AbortController();
// Ctrl-C and a hang-up reach the whole process group, and are the coordinator's to act on.
for (const signal of ['SIGINT', 'SIGHUP']) process.on(signal, () => {});

// The pipe closes however the coordinator ends.
const lines = createInterface({ input: process.stdin }).on('close', () => {
  ending.abort('the coordinator has ended');
  setImmediate(() => process.exit(1));
});
lines.once('line', (secret) => {
  const credentials = { secret: (): string => secret, security: PLAIN };
  void runSensorProcess({ id, url, host: '127.0.0.1', port: 0, credentials, waitMs: Number(waitMs) }, ending);
});
