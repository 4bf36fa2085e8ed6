import * as z from 'zod';
import { scenarioSchema } from './schema.js';

/** The part of JSON Schema that the scenario's keys use. */
export interface Key {
  type?: string;
  description?: string;
  default?: unknown;
  properties?: Record<string, Key>;
  required?: string[];
  additionalProperties?: Key | false;
  items?: Key;
  anyOf?: Key[];
  enum?: unknown[];
  const?: unknown;
  pattern?: string;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  minItems?: number;
  maxItems?: number;
}

export type KeyPath = readonly PropertyKey[];

/** The validator as plain data, which the reader, its messages and the reference all walk. Draft 7 suits editors. */
export const SCENARIO_KEYS = z.toJSONSchema(scenarioSchema, { io: 'input', target: 'draft-7' }) as Key;

/** The forms that a key's value may take. */
export function formsOf(key: Key | undefined): Key[] {
  return key === undefined ? [] : (key.anyOf?.flatMap(formsOf) ?? [key]);
}

/** The fixed values that a key may take. */
export function choicesOf(key: Key | undefined): unknown[] {
  return formsOf(key).flatMap((form) => form.enum ?? (form.const === undefined ? [] : [form.const]));
}

/** Undefined for an unknown key. */
export function keysAt(path: KeyPath): Key | undefined {
  return path.reduce<Key | undefined>((parent, part) => {
    const name = String(part);
    const children = formsOf(parent).map(({ properties = {}, items, additionalProperties }) =>
      Object.hasOwn(properties, name) ? properties[name] : /^\d+$/.test(name) && items ? items : additionalProperties,
    );
    return children.find(Boolean) || undefined;
  }, SCENARIO_KEYS);
}

/** Every key under `parent`, dotted, with each section before its keys. */
export function listKeys(parent: Key = SCENARIO_KEYS, prefix = ''): [dotted: string, key: Key][] {
  return Object.entries(parent.properties ?? {}).flatMap(([name, key]): [string, Key][] => [
    [prefix + name, key],
    ...listKeys(key, `${prefix}${name}.`),
  ]);
}

/** What a key takes, in words: "a whole number from 1 to 12". */
export function describeValues(key: Key | undefined): string {
  const forms = formsOf(key).flatMap((form) => (choicesOf(form).length > 0 ? choicesOf(form) : describeForm(form)));
  return forms.length > 1 ? `${forms.slice(0, -1).join(', ')} or ${forms.at(-1)}` : forms.join();
}

function describeForm(form: Key): string {
  switch (form.type) {
    case 'integer':
      return `a whole number${describeRange(form)}`;
    case 'number':
      return `a number${describeRange(form)}`;
    case 'string':
      return form.pattern ? 'the path of a .js module' : 'text';
    case 'boolean':
      return 'true or false';
    case 'array': {
      const { minItems = 0, maxItems } = form;
      return maxItems === undefined ? 'a list' : `a list of ${[...new Set([minItems, maxItems])].join(' to ')}`;
    }
    default:
      return 'a map of keys';
  }
}

function describeRange({ minimum, maximum, exclusiveMinimum, exclusiveMaximum }: Key): string {
  const from =
    exclusiveMinimum !== undefined ? ` above ${exclusiveMinimum}` : minimum !== undefined ? ` from ${minimum}` : '';
  if (exclusiveMaximum !== undefined) return `${from} to below ${exclusiveMaximum}`;
  return maximum === undefined || maximum === Number.MAX_SAFE_INTEGER ? from : `${from} to ${maximum}`;
}
