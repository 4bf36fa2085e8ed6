import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { TextDecoder } from 'node:util';
import { codeOf, InputError, messageOf } from '../errors.js';
import { shown } from './wording.js';

/** Stands for bytes of an unknown code page. They are refused only where they matter, not in a comment. */
export const UNREADABLE = '\uFFFD';

/** The first bytes of zip (and so xlsx and ods), xls and gzip. */
const PACKED = /^(504b0304|d0cf11e0|1f8b)/;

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
  // Loggers pad with NULs, DOS ends a file with Ctrl-Z, and joined files have byte-order marks inside.
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to drop
  return text.replace(/[\0\x1a\uFEFF]/g, '').replace(/\r\n?/g, '\n');
}

/** The same for a stream, piece by piece. It ends when the stream does, or fails as a serial port does when it is unplugged. */
export async function* textsOf(stream: AsyncIterable<Buffer>, codePage?: string): AsyncGenerator<string, void> {
  let decoder: TextDecoder | undefined;
  let endedWithReturn = false;
  try {
    for await (const bytes of stream) {
      decoder ??= decoderOf(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : (codePage ?? 'utf-8'));
      const text: string = decoder.decode(bytes, { stream: true });
      yield tidied(endedWithReturn && text.startsWith('\n') ? text.slice(1) : text);
      endedWithReturn = text.endsWith('\r');
    }
  } catch (error) {
    if (!codeOf(error)) throw error;
  }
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

function decode(bytes: Buffer, codePage: string | undefined): string {
  const [first, second, third, fourth] = bytes;
  // Without a byte-order mark, UTF-16 shows as a zero in every other byte.
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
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
