export const TIME_UNITS = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600, days: 86_400 };
export const LENGTH_UNITS = { m: 1, dm: 0.1, cm: 0.01, mm: 0.001, km: 1000, ft: 0.3048, in: 0.0254 };
export const ANGLE_UNITS = { rad: 1, deg: Math.PI / 180, compass: Math.PI / 180 };
const SPEED_UNITS = ['m/s', 'cm/s', 'mm/s', 'km/h', 'ft/s'];

const namesOf = (...tables: object[]): string[] => tables.flatMap((table) => Object.keys(table));
/** The units of a model's readings, where it has any of its own. A range rate in cm is in cm a second. */
const READING_UNITS = new Map([
  ['range', namesOf(LENGTH_UNITS)],
  ['bearing', namesOf(ANGLE_UNITS)],
  ['tdoa', namesOf(LENGTH_UNITS, TIME_UNITS)],
  ['toa', namesOf(TIME_UNITS)],
  ['range-rate', [...namesOf(LENGTH_UNITS), ...SPEED_UNITS]],
]);
export const VALUE_UNITS = [...new Set([...READING_UNITS.values()].flat())];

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
  const [, above, below] = /^([^/]+)\/([^/]+)$/.exec(bare) ?? [];
  if (below) return unitNamed(above) && unitNamed(below) && `${unitNamed(above)}/${unitNamed(below)}`;
  return FACTORS.has(bare) && bare !== 'compass' ? bare : SPELLINGS.find(([spelling]) => spelling.test(bare))?.[1];
}

/** Undefined for a model whose readings have no unit of their own. */
export function isUnitOf(model: string, unit: string): boolean | undefined {
  return READING_UNITS.get(model)?.includes(unit);
}

/** What turns a number in this unit into metres, seconds or radians. */
export function factorOf(unit: string | number | undefined): number {
  return typeof unit === 'number' ? unit : (FACTORS.get(unit ?? '') ?? 1);
}

/** The same for a rate such as km/h, if it is one. `factorOf` leaves those alone, so users' modules get them as written. */
export function rateFactorOf(unit: string | number | undefined): number | undefined {
  const [above, below] = String(unit).split('/');
  return below === undefined ? undefined : factorOf(above) / factorOf(below);
}

/** Turns an angle clockwise from north into one anticlockwise from east, between −π and π. */
export function fromCompass(radians: number): number {
  return Math.atan2(Math.cos(radians), Math.sin(radians));
}

/** A target among the sensors is typically this share of the field's diagonal from one, give or take this factor. */
export const USUAL_RANGE_SHARE = 0.42;
export const RANGE_LATITUDE = 1.8;

/** The unit that makes a typical range suit the field. It is metres wherever those will do. */
export function nearestLengthUnit(typical: number, fieldMetres: number): string {
  const ratio = typical / (USUAL_RANGE_SHARE * fieldMetres);
  if (!(ratio > RANGE_LATITUDE)) return 'm';
  const miss = (unit: keyof typeof LENGTH_UNITS): number => Math.abs(Math.log(ratio * LENGTH_UNITS[unit]));
  return (['ft', 'dm', 'cm', 'mm'] as const).reduce((a, b) => (miss(b) < miss(a) ? b : a));
}
