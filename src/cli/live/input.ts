// The bytes of `--input`: a file, a named pipe or a device that may be unplugged.

import { closeSync, constants, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { codeOf, messageOf } from '../../errors.js';
import { UNREADABLE } from '../../text/decode.js';

/** A read that blocks would keep Node from exiting, so the input is polled. This is a twentieth of a step at 10 Hz. */
const POLL_MS = 5;
/** A USB device takes about this long to come back. */
const REOPEN_MS = 1000;
/** What a pipe holds. */
const CHUNK_BYTES = 1 << 16;

/** A file is read once. A pipe may change its writer, and a pipe or device that is lost is opened again. */
export async function* bytesOf(path: string, warn: (message: string) => void): AsyncGenerator<Buffer, void> {
  let [isLost, isInLine] = [false, false];
  for (;;) {
    let descriptor: number | undefined;
    try {
      // Without O_NOCTTY the device would become a service's terminal, and send it signals.
      descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
      if (isLost) warn(`--input ${path} is open again`);
      isLost = false;
      for await (const bytes of polled(path, descriptor)) {
        isInLine = !'\r\n'.includes(String.fromCharCode(bytes[bytes.length - 1]));
        yield bytes;
      }
      return;
    } catch (error) {
      if (!isLost) warn(`--input ${path} cannot be read, and is tried again every second: ${messageOf(error)}`);
      isLost = true;
    } finally {
      // While it is held, a device that is plugged in again gets another name.
      if (descriptor !== undefined) closeSync(descriptor);
    }
    // Half a number must not pass for a reading.
    if (isInLine) yield Buffer.from(`${UNREADABLE}\n`);
    isInLine = false;
    await sleep(REOPEN_MS);
  }
}

async function* polled(path: string, descriptor: number): AsyncGenerator<Buffer, void> {
  const [opened, isTerminal] = [fstatSync(descriptor), isatty(descriptor)];
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  for (;;) {
    const length = readNow(descriptor, chunk);
    if (length === 0) {
      if (!isTerminal && !opened.isFIFO()) return;
      // A pipe between writers reads as empty, and so may a silent serial port.
      if (isTerminal !== isatty(descriptor) || statSync(path).ino !== opened.ino) throw new Error('it has gone');
    }
    if (length) yield Buffer.from(chunk.subarray(0, length));
    await (length ? setImmediate() : sleep(POLL_MS));
  }
}

/** Gives nothing if the read would have to wait. */
function readNow(descriptor: number, into: Buffer): number | undefined {
  try {
    return readSync(descriptor, into);
  } catch (error) {
    if (codeOf(error) === 'EAGAIN') return undefined;
    throw error;
  }
}
