import {
  type Alias,
  Document,
  isAlias,
  isCollection,
  isMap,
  isNode,
  isPair,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  Parser,
  parseDocument,
  type Scalar,
  type YAMLMap,
} from 'yaml';
import { InputError, messageOf } from '../errors.js';
import { UNREADABLE } from '../text/decode.js';
import { choicesOf, formsOf, type Key, type KeyPath, keysAt } from './keys.js';
import { LIMITS } from './limits.js';

/** A scenario or a part of one as plain data, not yet validated. */
export interface Settings {
  value: unknown;
  /** The line of each dotted key. */
  lines: Map<string, number>;
}

/** Names the text, and a line of it, in a message. */
type Place = (line?: number) => string;

interface Source {
  document: Document;
  lines: Map<string, number>;
  aliased: Map<Alias, Node | undefined>;
  lineOf(node: unknown): number | undefined;
  fail(line: number | undefined, problem: string): never;
}

const TOO_DEEP = `lists and maps are nested too deep: the most is ${LIMITS.nesting} levels`;
const BOOLEANS = new Map(Object.entries({ true: true, yes: true, on: true, false: false, no: false, off: false }));

/** Reads YAML or JSON as the value of the key at `path`. */
export function settingsFromText(text: string, path: KeyPath, place: Place): Settings {
  const source = parseText(text, place);
  return { value: plain(source.document.contents, path, source), lines: source.lines };
}

/** Reads `v1,v2`, each as a value of the key at `path`. */
export function alternativesFromText(text: string, path: KeyPath, place: Place): unknown[] {
  const source: Source = parseText(`[${text}]`, place);
  const list = source.document.contents;
  if (!isSeq(list) || list.items.length === 0) source.fail(undefined, 'expected values with commas between them');
  return list.items.map((item) => plain(item, path, source));
}

/** Copies a value from code through the same checks as one from a file. */
export function settingsFromValue(value: unknown, path: KeyPath): unknown {
  const fail = (_line: number | undefined, problem: string): never => {
    throw new InputError(problem);
  };
  const document = withinStack(() => new Document(value, { aliasDuplicateObjects: false }), fail);
  return plain(document.contents, path, {
    document,
    lines: new Map(),
    aliased: new Map(),
    lineOf: () => undefined,
    fail,
  });
}

/** The known key that `name` spells in any letter case, or else `name`. */
export function knownName(parent: KeyPath, name: string): string {
  const names = Object.keys(keysAt(parent)?.properties ?? {});
  return names.find((known) => known.toLowerCase() === folded(name)) ?? name;
}

function parseText(text: string, place: Place): Source {
  const fail = (line: number | undefined, problem: string): never => {
    throw new InputError(`${place(line)}: ${problem}`);
  };
  const tidy = undoPasting(text);
  if (isTooDeep(tidy)) fail(undefined, TOO_DEEP);
  const lineCounter = new LineCounter();
  // Repeated keys are found in `mapOf`, whatever their case. The library's own search takes quadratic time.
  const options = { lineCounter, schema: 'core', resolveKnownTags: false, uniqueKeys: false, prettyErrors: false };
  const document = parseDocument(tidy, options);
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const problem = error.code === 'MULTIPLE_DOCS' ? 'a second document starts here' : error.message;
    fail(lineCounter.linePos(error.pos[0]).line, `not valid YAML or JSON: ${problem}`);
  }
  const lineOf = (node: unknown): number | undefined =>
    isNode(node) && node.range ? lineCounter.linePos(node.range[0]).line : undefined;
  const source = { document, lines: new Map(), lineOf, fail, aliased: anchorsOf(document) };
  checkAliases(document.contents, source, { count: 0, bytes: 0 });
  return source;
}

/** Stops at the first level too many. The library would build the whole tree first, at hundreds of times the text's size. */
function isTooDeep(text: string): boolean {
  const parser = new Parser();
  for (const token of new Lexer().lex(text)) {
    for (const _ of parser.next(token));
    // Besides the levels, its stack holds the document and a scalar.
    if (parser.stack.length > LIMITS.nesting + 2) return true;
  }
  return false;
}

/** What each alias stands for. The library would search the whole document again for each. */
function anchorsOf(document: Document): Source['aliased'] {
  const latest = new Map<string, Node>();
  const aliased = new Map<Alias, Node | undefined>();
  for (const node of nodesUnder(document.contents)) {
    if (isAlias(node)) aliased.set(node, latest.get(node.source));
    else if (node.anchor) latest.set(node.anchor, node);
  }
  return aliased;
}

function nodesUnder(root: unknown): Node[] {
  const nodes: Node[] = [];
  for (const waiting = [root]; waiting.length > 0; ) {
    const next = waiting.pop();
    if (isNode(next)) nodes.push(next);
    const children = isPair(next) ? [next.key, next.value] : isCollection(next) ? next.items : [];
    for (let i = children.length - 1; i >= 0; i--) waiting.push(children[i]);
  }
  return nodes;
}

/** Aliases can make a short text stand for any amount, so they are weighed before any is followed. */
function checkAliases(root: unknown, source: Source, total: { count: number; bytes: number }): void {
  for (const alias of nodesUnder(root).filter(isAlias)) {
    const line = source.lineOf(alias);
    const target = source.aliased.get(alias) ?? source.fail(line, `*${alias.source} has no anchor`);
    total.bytes += target.range ? target.range[1] - target.range[0] : 0;
    if (++total.count > LIMITS.aliases) source.fail(line, `too many YAML aliases: the most is ${LIMITS.aliases}`);
    if (total.bytes > LIMITS.aliasedBytes) {
      source.fail(line, `the YAML aliases stand for too much: the most is ${LIMITS.aliasedBytes} bytes`);
    }
    checkAliases(target, source, total);
  }
}

function withinStack(build: () => Document, fail: Source['fail']): Document {
  try {
    return build();
  } catch (error) {
    return fail(undefined, error instanceof RangeError ? TOO_DEEP : `not plain data: ${messageOf(error)}`);
  }
}

/** Pasted text comes with a code fence, no-break spaces or, in JSON, // comments. Line numbers are kept. */
function undoPasting(text: string): string {
  return text
    .replace(/^(```\w*[ \t]*|[ \t]*\/\/ .*)$/gm, '')
    .replace(/(?<=^|[:-])[ \u00A0]+/gm, (blanks) => ' '.repeat(blanks.length));
}

function plain(node: unknown, path: KeyPath, source: Source): unknown {
  const line = source.lineOf(node);
  if (path.length > LIMITS.nesting) source.fail(line, TOO_DEEP);
  if (isAlias(node)) return plain(source.aliased.get(node), path, source);
  if (isMap(node)) return mapOf(node, path, source);
  if (isSeq(node)) {
    return node.items.map((item, index) => {
      remember([...path, index], item, source);
      return plain(item, [...path, index], source);
    });
  }
  if (!isScalar(node)) return null;
  if (typeof node.value === 'string' && node.value.includes(UNREADABLE)) {
    source.fail(line, `${path.join('.')} is not UTF-8 text: save the file as UTF-8`);
  }
  return scalarOf(node, keysAt(path));
}

function mapOf(node: YAMLMap, path: KeyPath, source: Source): Record<string, unknown> {
  const entries = new Map<string, unknown>();
  for (const { key, value } of node.items) {
    const line = source.lineOf(key);
    if (!isScalar(key)) source.fail(line, 'a key must be text');
    const name = knownName(path, key.source ?? String(key.value));
    const here = [...path, name];
    if (name === '__proto__') source.fail(line, `${here.join('.')} is not allowed as a key`);
    if (entries.has(name)) source.fail(line, `${here.join('.')} is given twice`);
    remember(here, key, source);
    const given = plain(value, here, source);
    entries.set(name, given === null && meansDefault(value, here) ? undefined : given);
  }
  if (path.length === 0) entries.delete('$schema');
  return Object.fromEntries([...entries].filter(([, value]) => value !== undefined));
}

/** `null`, or a section with nothing under it, asks for the default. A key with nothing after it is a slip. */
function meansDefault(node: unknown, path: KeyPath): boolean {
  const key = keysAt(path);
  if (key === undefined || keysAt(path.slice(0, -1))?.properties === undefined) return false;
  return key.type === 'object' || key.type === 'array' || (isScalar(node) && node.source !== '');
}

function remember(path: KeyPath, node: unknown, source: Source): void {
  const line = source.lineOf(node);
  if (line !== undefined) source.lines.set(path.join('.'), line);
}

/** Reads a scalar as what its key takes: the id 0101 stays text, and "9" in quotes is a number. */
function scalarOf({ value, source }: Scalar, key: Key | undefined): unknown {
  const types = new Set(formsOf(key).map((form) => form.type));
  const takesNumber = types.has('number') || types.has('integer');
  if (typeof value === 'number' || typeof value === 'boolean') {
    return types.has('string') && !takesNumber ? (source ?? String(value)) : value;
  }
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'string') return value;
  const text = folded(value);
  const choice = choicesOf(key).find((known) => known === text);
  if (choice !== undefined) return choice;
  if (types.has('boolean')) return BOOLEANS.get(text) ?? value;
  const takesText = formsOf(key).some((form) => form.type === 'string' && choicesOf(form).length === 0);
  const number = text === '' ? Number.NaN : Number(text.replace('−', '-'));
  return takesNumber && !takesText && Number.isFinite(number) ? number : value;
}

function folded(text: string): string {
  return text.normalize('NFKC').trim().toLowerCase();
}
