import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { legacyHookDecode, TextDecoder } from '@exodus/bytes/encoding.js';
import { codeOf, InputError, messageOf } from '../errors.js';
import { onThisMachine } from '../machine.js';

/** Stands for bytes of an unknown code page. They are refused only where they matter, not in a comment. */
export const UNREADABLE = '\uFFFD';

/** The first bytes of zip (and so xlsx and ods), xls and gzip. */
const PACKED = /^(504b0304|d0cf11e0|1f8b)/;
/** Loggers pad with NULs, DOS ends a file with Ctrl-Z, and joined files have byte-order marks inside. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to drop
const PADDING = /[\0\x1a\uFEFF]/g;

/** A file's text, with `\n` for every line end. One `codePage` is set for all of a scenario's files, so it applies only to those that are not Unicode. */
export function readText(path: string, mostBytes: number, codePage?: string): string {
  const bytes = readBytes(path, mostBytes);
  if (PACKED.test(bytes.toString('hex', 0, 4))) {
    throw new InputError(`${path} is a workbook or an archive: unpack it, or save it as text (CSV)`);
  }
  return tidied(legacyHookDecode(bytes, isUtf8(bytes) ? 'utf-8' : codePage));
}

function tidied(text: string): string {
  return text.replace(PADDING, '').replace(/\r\n?/g, '\n');
}

/**
 * The same for a stream, piece by piece. It ends when the stream does, or fails as a serial port does when it is unplugged.
 * A port's noise can look like a byte-order mark, so none is followed. ASCII in UTF-16 is still read, once its NULs are dropped.
 */
export async function* textsOf(stream: AsyncIterable<Buffer>, codePage?: string): AsyncGenerator<string, void> {
  const decoder = new TextDecoder(codePage);
  let [isFirst, endedWithReturn] = [true, false];
  try {
    for await (const bytes of stream) {
      const decoded = decoder.decode(bytes, { stream: true }).replace(PADDING, '');
      const text = isFirst ? decoded.replace(/^\uFFFD+/, '') : decoded;
      if (text === '') continue;
      yield tidied(endedWithReturn && text.startsWith('\n') ? text.slice(1) : text);
      [isFirst, endedWithReturn] = [false, text.endsWith('\r')];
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
