import { join } from 'node:path';
import { expect } from 'vitest';
import { json, noProcessLeft, read, scratch } from './cli.js';

/** A starved machine sends pings, which are counted like anything else. */
const withoutLiveness = (run) => read(run, 'traffic.csv').replace(/.*,liveness,.*\n/g, '');

export async function expectDriversAgree(args: string[]) {
  const [sockets, memory] = await Promise.all([json(['run', ...args]), json(['run', ...args, '--in-process'])]);
  expect(read(sockets.folder, 'estimates.csv')).toBe(read(memory.folder, 'estimates.csv'));
  expect(withoutLiveness(sockets.folder)).toBe(withoutLiveness(memory.folder));
  expect(read(sockets.folder, 'links.csv')).toBe(read(memory.folder, 'links.csv'));
  expect(sockets.traffic.roundsPerStep).toBe(memory.traffic.roundsPerStep);
  expect(sockets.failures).toEqual(memory.failures);
  expect(sockets.traffic.bytesPerStep).toBe(sockets.traffic.socketBytesPerStep);
  expect(sockets.armse).toBeGreaterThan(0);
  await noProcessLeft(sockets.folder);
  return sockets;
}

// A line of four, so that news needs several hops.
export const LINE = {
  'network.sensors': join(scratch({ 's.csv': 'sensor,x,y\na,0,0\nb,8,9\nc,16,0\nd,24,9\n' }), 's.csv'),
  'network.range': 13,
  steps: 12,
};
