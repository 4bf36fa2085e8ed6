import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

/** From below the range that the system hands out, or a relay or a caller could take it before its process has started. */
let nextPort = 12_000 + ((97 * process.pid) % 18_000);

export async function freePort(): Promise<number> {
  const [server, port] = [createServer(), nextPort++];
  const isFree = await new Promise((done) =>
    server.on('error', () => done(false)).listen(port, '127.0.0.1', () => server.close(() => done(true))),
  );
  return isFree ? port : freePort();
}

/** Passes connections on to a port, and gives its own. `change` is shown all bytes, and may alter them or hold them back. */
export function relayTo(port: number, change: (bytes: Buffer, isFromListener: boolean) => unknown): Promise<number> {
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from
        .setNoDelay()
        .on('error', () => {})
        .on('close', () => to.destroySoon());
      from.on('data', async (bytes) => {
        from.pause();
        await change(bytes, from === far);
        to.write(bytes);
        from.resume();
      });
    }
  });
  onTestFinished(() => void server.close());
  return new Promise((done) => server.listen(0, '127.0.0.1', () => done(server.address().port)));
}
