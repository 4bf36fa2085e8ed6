// The five fields that begin every frame, as MessagePack. A sensor reads and writes thousands a second, and the library's
// general code was a sixth of a run over sockets. test/wire holds these bytes against the library's.

import { SILENCE } from '../consensus/exchange.js';
import { ProtocolError } from '../errors.js';
import type { Frame } from '../peer/frame.js';
import { readReals, type Width, writeReals } from './reals.js';

const HEAD_FIELDS = 5;
const MAX_PHASE_LENGTH = 40;
/** MessagePack's first bytes. The short forms add a length, and those of 16 and 32 bits follow each one of 8. */
export const SHORT_LIST = 0x90;
const [SHORT_TEXT, NIL, BINARY_8, FLOAT_64, COUNT_8, TEXT_8] = [0xa0, 0xc0, 0xc4, 0xcb, 0xcc, 0xd9];

export function countBytes(count: number): number {
  return count < 128 ? 1 : count < 2 ** 32 ? 1 + lengthBytes(count) : 9;
}

export function binaryBytes(length: number): number {
  return length === 0 ? 1 : 1 + lengthBytes(length) + length;
}

const lengthBytes = (length: number): number => (length < 256 ? 1 : length < 65536 ? 2 : 4);

/** A filter has a few phases, unless a user's makes them up as it goes. */
const MOST_PHASES = 256;
const phases = new Map<string, Buffer>();
/** A frame that arrives is most often of the phase that was last sent. */
let latestPhase = '';

function bytesOfPhase(phase: string): Buffer {
  return phases.get(phase) ?? addPhase(phase);
}

function addPhase(phase: string): Buffer {
  const text = Buffer.from(phase);
  const bytes = Buffer.from([...(text.length < 32 ? [SHORT_TEXT + text.length] : [TEXT_8, text.length]), ...text]);
  if (phases.size === MOST_PHASES) phases.clear();
  phases.set(phase, bytes);
  return bytes;
}

export function headBytes({ step, round, phase, values }: Frame, width: number): number {
  return 2 + countBytes(step) + countBytes(round) + bytesOfPhase(phase).length + binaryBytes(width * values.length);
}

/** Begins a list that has so many `further` fields after these. */
export function writeHead(frame: Frame, width: Width, further: number): Buffer {
  const length = width * frame.values.length;
  const bytes = writeReals(frame.values, width, headBytes(frame, width) - length);
  latestPhase = frame.phase;
  const phase = bytesOfPhase(latestPhase);
  bytes[0] = SHORT_LIST + HEAD_FIELDS + further;
  let at = writeCount(bytes, writeCount(bytes, 1, frame.step), frame.round);
  for (let i = 0; i < phase.length; i++) bytes[at++] = phase[i];
  bytes[at++] = width;
  if (length === 0) bytes[at] = NIL;
  else writeSized(bytes, at, BINARY_8, length);
  return bytes;
}

function writeCount(bytes: Buffer, at: number, count: number): number {
  if (count >= 128 && count < 2 ** 32) return writeSized(bytes, at, COUNT_8, count);
  bytes[at] = count < 128 ? count : FLOAT_64;
  return count < 128 ? at + 1 : bytes.writeDoubleBE(count, at + 1);
}

function writeSized(bytes: Buffer, at: number, marker: number, value: number): number {
  const size = lengthBytes(value);
  bytes[at] = marker + (size >> 1);
  for (let i = 0; i < size; i++) bytes[at + size - i] = value >>> (8 * i);
  return at + 1 + size;
}

/** Reads a frame's head, and leaves `at` on what follows it. */
export class HeadReader {
  readonly frame: Frame;
  readonly width: Width;
  readonly further: number;
  at = 1;

  constructor(private readonly bytes: Buffer) {
    this.further = bytes[0] - SHORT_LIST - HEAD_FIELDS;
    if (!(this.further >= 0 && this.further <= 15 - HEAD_FIELDS)) throw new ProtocolError('not a frame');
    const step = this.count();
    const round = this.count();
    const phase = this.phase();
    const width = this.count();
    if (width !== 4 && width !== 8) throw new ProtocolError('its values are not an array of reals');
    this.width = width;
    this.frame = { step, round, phase, values: this.reals() };
  }

  private count(): number {
    const { bytes } = this;
    if (bytes[this.at] < 128) return bytes[this.at++];
    if (bytes[this.at] !== FLOAT_64) return this.sized(COUNT_8, 'not a frame');
    this.at += 9;
    const count = this.at <= bytes.length ? bytes.readDoubleBE(this.at - 8) : -1;
    if (Number.isSafeInteger(count) && count >= 0) return count;
    throw new ProtocolError('not a frame');
  }

  private sized(marker: number, otherwise: string): number {
    const { bytes } = this;
    const form = bytes[this.at++] - marker;
    const end = this.at + (1 << form);
    if (!(form >= 0 && form <= 2) || end > bytes.length) throw new ProtocolError(otherwise);
    let value = 0;
    while (this.at < end) value = 256 * value + bytes[this.at++];
    return value;
  }

  private phase(): string {
    const { bytes, at } = this;
    const known = bytesOfPhase(latestPhase);
    let same = 0;
    while (same < known.length && known[same] === bytes[at + same]) same++;
    if (same === known.length) {
      this.at += same;
      return latestPhase;
    }
    const length = (bytes[at] & 0xe0) === SHORT_TEXT ? bytes[this.at++] - SHORT_TEXT : this.sized(TEXT_8, 'no phase');
    const phase = bytes.toString('utf8', this.at, this.at + length);
    if (phase.length > MAX_PHASE_LENGTH) throw new ProtocolError('no phase');
    this.at += length;
    return phase;
  }

  private reals(): Float64Array {
    if (this.bytes[this.at] === NIL) {
      this.at++;
      return SILENCE;
    }
    const length = this.sized(BINARY_8, 'its values are not an array of reals');
    this.at += length;
    return readReals(this.bytes, this.at - length, length, this.width);
  }
}
