import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { TextDecoder } from 'node:util';
import { codeOf, InputError, messageOf } from '../errors.js';
import { shown } from './wording.js';

/** Stands for bytes of an unknown code page. They are refused only where they matter, not in a comment. */
export const UNREADABLE = '\uFFFD';

/** The first bytes of zip (and so xlsx and ods), xls and gzip. */
const PACKED = /^(504b0304|d0cf11e0|1f8b)/;
/** Loggers pad with NULs, DOS ends a file with Ctrl-Z, and joined files have byte-order marks inside. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to drop
const PADDING = /[\0\x1a\uFEFF]/g;
/** A stream that starts as UTF-16 does is judged by so many bytes, which are a line or two. */
const TELLING_BYTES = 64;
/** Digits and separators have a zero byte in UTF-16. Whatever its language, a table has more than this share of those. */
const LEAST_ZEROS = 1 / 20;

/** In a container, the host's files are mounted under a folder. Paths stay the host's in all that we store and say. */
export function onThisMachine(path: string): string {
  return (process.env.LCDPF_INPUTS ?? '') + path;
}

/** A file's text, with `\n` for every line end. `codePage` applies only to a file that is not Unicode. */
export function readText(path: string, mostBytes: number, codePage?: string): string {
  const bytes = readBytes(path, mostBytes);
  if (PACKED.test(bytes.toString('hex', 0, 4))) {
    throw new InputError(`${path} is a workbook or an archive: unpack it, or save it as text (CSV)`);
  }
  return tidied(decode(bytes, codePage));
}

function tidied(text: string): string {
  return text.replace(PADDING, '').replace(/\r\n?/g, '\n');
}

/** The same for a stream, piece by piece. It ends when the stream does, or fails as a serial port does when it is unplugged. */
export async function* textsOf(stream: AsyncIterable<Buffer>, codePage?: string): AsyncGenerator<string, void> {
  let decoder: TextDecoder | undefined;
  let opening = Buffer.alloc(0);
  let endedWithReturn = false;
  const textOf = (bytes: Buffer): string => {
    decoder ??= decoderOf(utf16In(bytes.subarray(0, TELLING_BYTES)) ?? codePage ?? 'utf-8');
    const text = decoder.decode(bytes, { stream: true }).replace(PADDING, '');
    const rest = endedWithReturn && text.startsWith('\n') ? text.slice(1) : text;
    if (text !== '') endedWithReturn = text.endsWith('\r');
    return tidied(rest);
  };
  try {
    for await (const bytes of stream) {
      if (!decoder) opening = Buffer.concat([opening, bytes]);
      const isPlain = opening.length > 1 && opening[0] < 0xfe && opening[0] > 0 && opening[1] > 0;
      if (decoder || isPlain || opening.length >= TELLING_BYTES) yield textOf(decoder ? bytes : opening);
    }
  } catch (error) {
    if (!codeOf(error)) throw error;
  }
  if (!decoder && opening.length > 0) yield textOf(opening);
}

function readBytes(path: string, mostBytes: number): Buffer {
  try {
    const stats = statSync(onThisMachine(path));
    if (!stats.isFile()) throw new Error(stats.isDirectory() ? 'it is a folder' : 'it is not a regular file');
    if (stats.size > mostBytes) throw new Error(`it has ${stats.size} bytes, and the most is ${mostBytes}`);
    return readFileSync(onThisMachine(path));
  } catch (error) {
    throw new InputError(`cannot read ${path}: ${codeOf(error) === 'ENOENT' ? 'no such file' : messageOf(error)}`);
  }
}

/** A serial port's noise can look like a byte-order mark, so the zeros of UTF-16 must follow. */
function utf16In(bytes: Buffer): string | undefined {
  const [first, second, third, fourth] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth);
  if (!isLittle && !isBig) return undefined;
  const zeros = bytes.reduce((count, byte) => count + Number(byte === 0), 0);
  if (bytes.length > 2 && zeros < LEAST_ZEROS * bytes.length) return undefined;
  return isLittle ? 'utf-16le' : 'utf-16be';
}

function decode(bytes: Buffer, codePage: string | undefined): string {
  const wide = utf16In(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  const fallback = codePage === undefined ? undefined : decoderOf(codePage);
  if (fallback === undefined || isUtf8(bytes)) return bytes.toString('utf8');
  // Some versions of Node take windows-1252 for Latin-1 unless they are streaming.
  return fallback.decode(bytes, { stream: true }) + fallback.decode();
}

function decoderOf(codePage: string): TextDecoder {
  try {
    return new TextDecoder(codePage);
  } catch {
    throw new InputError(
      `recording.encoding is ${shown(codePage)}: expected a code page such as windows-1252, gbk or shift_jis`,
    );
  }
}
