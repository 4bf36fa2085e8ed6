export const TIME_UNITS = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600, days: 86_400 };
export const LENGTH_UNITS = { m: 1, dm: 0.1, cm: 0.01, mm: 0.001, km: 1000, ft: 0.3048, in: 0.0254 };
export const ANGLE_UNITS = { rad: 1, deg: Math.PI / 180 };

const FACTORS = new Map(Object.entries({ ...TIME_UNITS, ...LENGTH_UNITS, ...ANGLE_UNITS, db: 1, dbm: 1 }));

const SPELLINGS: ReadonlyArray<readonly [RegExp, string]> = [
  [/^sec(ond)?s?$/, 's'],
  [/^(msec|millisecond)s?$/, 'ms'],
  [/^(μs|usec|microseconds?)$/, 'us'],
  [/^(nsec|nanosecond)s?$/, 'ns'],
  [/^minutes?$/, 'min'],
  [/^hours?$/, 'h'],
  [/^met(re|er)s?$/, 'm'],
  [/^centimet(re|er)s?$/, 'cm'],
  [/^millimet(re|er)s?$/, 'mm'],
  [/^kilomet(re|er)s?$/, 'km'],
  [/^f(ee|oo)t$/, 'ft'],
  [/^inch(es)?$/, 'in'],
  [/^radians?$/, 'rad'],
  [/^(°|degrees?)$/, 'deg'],
];

/** The short name of the unit that a header spells, if it is one. */
export function unitNamed(text: string): string | undefined {
  const bare = text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[()[\]\s]/g, '');
  return FACTORS.has(bare) ? bare : SPELLINGS.find(([spelling]) => spelling.test(bare))?.[1];
}

/** What turns a number in this unit into metres, seconds or radians. */
export function factorOf(unit: string | number | undefined): number {
  return typeof unit === 'number' ? unit : (FACTORS.get(unit ?? '') ?? 1);
}
