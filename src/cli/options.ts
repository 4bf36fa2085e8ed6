import { InvalidArgumentError } from 'commander';

export interface ScenarioFlags {
  filter?: string;
  seed?: string;
  steps?: string;
  set?: string[];
}

export interface OutputFlags {
  out?: string;
  json?: boolean;
}

export interface SecurityFlags {
  secretFile: string;
  tlsCert?: string;
  tlsKey?: string;
  tlsCa?: string;
}

export interface RunFlags extends ScenarioFlags, OutputFlags {
  inProcess?: boolean;
  live?: boolean;
  livePort?: number;
  liveHost?: string;
}

export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Expected a number above 0.');
}

export function parseShard(text: string): { index: number; count: number } {
  const [index, count] = (/^(\d{1,6})\/(\d{1,6})$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError('Expected I/N with I from 1 to N, such as 2/4.');
}

/** The flags as `KEY=VALUE` settings, in the order in which they apply. */
export function settingsOf({ filter, seed, steps, set = [] }: ScenarioFlags): string[] {
  const named = { 'filter.name': filter && JSON.stringify(filter), seed, steps };
  return [...set, ...Object.entries(named).flatMap(([key, value]) => (value === undefined ? [] : `${key}=${value}`))];
}
