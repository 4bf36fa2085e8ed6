import { stringify } from 'yaml';
import { choicesOf, describeValues, formsOf, type Key, listKeys, SCENARIO_KEYS } from './keys.js';

const STARTER_HEADING = `# An lcdpf scenario. As it stands it is the paper's, and every key can be left out.
# Units are metres, seconds and radians. Paths are relative to this file.
# To use a key that is commented out, remove the # before it and before its section, and give it a value.`;

/** The commented scenario that `lcdpf init` writes. */
export function starterScenario(): string {
  const blocks = Object.entries(SCENARIO_KEYS.properties ?? {}).map(([name, key]) => starterLines(name, key, '', true));
  return `${[STARTER_HEADING, ...blocks.map((lines) => lines.join('\n'))].join('\n\n')}\n`;
}

/** The JSON Schema with which editors complete and check a scenario. */
export function scenarioJsonSchema(): object {
  const schema = structuredClone(SCENARIO_KEYS);
  const $schema = { type: 'string', description: 'Where an editor finds this schema.' };
  return { ...schema, title: 'lcdpf scenario', properties: { $schema, ...schema.properties } };
}

/** Every key as a Markdown table. */
export function keyReference(): string {
  const rows = listKeys().map(([dotted, key]) => {
    const cells = key.properties
      ? [`**\`${dotted}\`**`, '', '']
      : [`\`${dotted}\``, describeValues(key), key.default === undefined ? '' : `\`${inline(key.default)}\``];
    return `| ${[...cells, key.description ?? ''].map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  });
  return ['| Key | Takes | Default | Meaning |', '|---|---|---|---|', ...rows].join('\n');
}

function starterLines(name: string, key: Key, indent: string, inLiveSection: boolean): string[] {
  const children = Object.entries(key.properties ?? {});
  // A section with every key commented out would be null, which an editor's check refuses.
  const hasValue = key.default !== undefined && (!key.properties || children.some(([, child]) => 'default' in child));
  const isLive = inLiveSection && hasValue;
  const start = `${indent}${isLive ? '' : '# '}${name}:`;
  const hasChoices = choicesOf(key).length > 1;
  const comment = `${indent}# ${key.description ?? ''}${hasChoices ? ` Takes ${describeValues(key)}.` : ''}`;
  if (!key.properties)
    return [comment, `${start} ${key.default === undefined ? placeholder(key) : inline(key.default)}`];
  return [
    comment,
    start,
    ...children.flatMap(([childName, child]) => starterLines(childName, child, `${indent}  `, isLive)),
  ];
}

function placeholder(key: Key): string {
  const [form] = formsOf(key);
  const examples: Record<string, string> = { array: '[...]', object: '{...}', string: 'TEXT', boolean: 'true' };
  return String(choicesOf(form)[0] ?? examples[form.type ?? ''] ?? 'NUMBER');
}

function inline(value: unknown): string {
  return stringify(value, { collectionStyle: 'flow', flowCollectionPadding: false }).trim();
}
