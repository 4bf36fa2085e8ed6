// Sensors in degrees, against geometry that is worked out here in Earth-centred coordinates.
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { randomStream } from '../../src/core/math/random.js';
import { run } from '../../src/index.js';
import { read, scratch } from '../support/cli.js';

const D = Math.PI / 180;
const [sin, cos] = [(degrees) => Math.sin(D * degrees), (degrees) => Math.cos(D * degrees)];
function centred([lat, lon, height = 0]) {
  const radius = 6378137 / Math.sqrt(1 - 6.69437999014e-3 * sin(lat) ** 2);
  const across = (radius + height) * cos(lat);
  return [across * cos(lon), across * sin(lon), (radius * (1 - 6.69437999014e-3) + height) * sin(lat)];
}
/** East, north and up, as seen from a place. */
function seen(from, to) {
  const [[lat, lon], [x, y, z]] = [from, centred(to).map((value, i) => value - centred(from)[i])];
  const outward = cos(lon) * x + sin(lon) * y;
  return [cos(lon) * y - sin(lon) * x, cos(lat) * z - sin(lat) * outward, cos(lat) * outward + sin(lat) * z];
}
const compass = ([east, north]) => Math.atan2(east, north) / D;
const elevation = ([east, north, up]) => Math.atan2(up, Math.hypot(east, north)) / D;

const SITES = [
  [60, 10, 100],
  [60, 11.4, 300],
  [60.3, 11.3, 50],
  [60.35, 10.3, 200],
  [60.15, 10.8, 400],
];
const flight = (time) => [60.12 + 5e-4 * time, 10.6 + 1e-3 * time, 9000];

async function tracked({ sites, path, valuesOf, sigma, scenario, units }) {
  const random = randomStream(1, 'globe');
  const rows = Array.from({ length: 40 }, (_, n) =>
    sites.map(
      (site, k) => `${n},s${k},${valuesOf(seen(site, path(n))).map((value) => value + sigma * random.normal())}\n`,
    ),
  );
  const titles = valuesOf([1, 1, 1]).length > 1 ? 'value1,value2' : 'value';
  const z = sites[0].length > 2 ? ',z' : '';
  const cwd = scratch({
    'sensors.csv': `sensor,lat,lon${z}\n${sites.map((site, k) => `s${k},${site}\n`).join('')}`,
    'readings.csv': `time,sensor,${titles}\n${rows.flat().join('')}`,
    'truth.csv': `time,lat,lon${z}\n${[0, 50].map((time) => `${time},${path(time)}\n`).join('')}`,
  });
  const summary = await run(
    {
      network: { sensors: join(cwd, 'sensors.csv'), range: 2e5 },
      recording: { readings: join(cwd, 'readings.csv'), truth: join(cwd, 'truth.csv'), units },
      ...scenario,
    },
    { inProcess: true, out: scratch() },
  );
  const row = parse(read(summary.folder, 'track.csv'), { columns: true, cast: true }).at(-10);
  return { ...summary, row, miss: Math.hypot(...seen([row.lat, row.lon, row.alt], path(row.time))) };
}

test('an aircraft’s height is right 40 km from the first sensor', async () => {
  const scenario = {
    dimensions: 3,
    measurement: { model: 'range', bias: 0 },
    prior: { mean: [33e3, 13e3, 8e3], sigma: 1500 },
  };
  const { row, miss, folder } = await tracked({
    sites: SITES,
    path: (time) => flight(time / 10),
    valuesOf: (offset) => [Math.hypot(...offset)],
    sigma: 2,
    scenario,
  });
  const [east, north, up] = seen(SITES[0], [row.lat, row.lon, row.alt]);
  expect([row.trusted, miss < 15]).toEqual(['true', true]);
  expect(Math.hypot(row.x - east, row.y - north, row.z - up - SITES[0][2])).toBeLessThan(0.001);
  const sensors = parse(read(folder, 'calibration.csv'), { columns: true, cast: true });
  expect(sensors.map(({ lat, lon, z }) => [lat, lon, z])).toEqual(SITES);
});

test('compass bearings count from each sensor’s own north', async () => {
  const [sites, path] = [SITES.map((site) => site.slice(0, 2)), (time) => flight(time / 10).slice(0, 2)];
  const scenario = { measurement: { model: 'bearing', bias: 0 } };
  const { miss } = await tracked({
    sites,
    path,
    valuesOf: (offset) => [compass(offset)],
    sigma: 0.02,
    scenario,
    units: { value: 'compass' },
  });
  expect(miss).toBeLessThan(15);
});

test('elevations count from each sensor’s own horizontal', async () => {
  const scenario = { dimensions: 3, measurement: { model: 'bearing', bias: 0 } };
  const { miss } = await tracked({
    sites: SITES,
    path: (time) => flight(time / 10),
    valuesOf: (offset) => [compass(offset), elevation(offset)],
    sigma: 0.02,
    scenario,
    units: { value: 'compass' },
  });
  expect(miss).toBeLessThan(20);
});

const square = (a, b) => [
  [a, b],
  [a + 0.001, b],
  [a + 0.001, b + 0.001],
];

test.each([
  ['50,8', { zones: { yard: square(8, 50) } }, /zones\.yard .*\[lat, lon\]/],
  ['37,-122', { area: square(-122, 37) }, /area .*\[lat, lon\]/],
  ['45,45.3', { area: square(45.3, 45) }, /area .*\[lat, lon\]/],
  ['50,8', { zones: { yard: square(20, 8) } }, /zones\.yard is only .* within 100 km/],
])('among sensors at %s, %j is refused', async (place, keys, message) => {
  const sensors = join(
    scratch({ 's.csv': `sensor,lat,lon\na,${place}\nb,${place}${place.includes('.') ? '' : '.'}001\n` }),
    's.csv',
  );
  await expect(run({ network: { sensors, range: 999 }, ...keys }, { inProcess: true, out: scratch() })).rejects.toThrow(
    message,
  );
});
