// Recordings of arrival times in which nothing is known but the signal's speed.
import { expect, test } from 'vitest';
import { randomStream } from '../../../src/core/math/random.js';
import { scratch } from '../../support/cli.js';
import { track } from '../../support/memory.js';
import { testFirstOf } from '../../support/tiers.js';

/** `sigma` and `delays` are in metres, and `skews` in seconds gained each second. */
function pinged(
  { places, path, times, step, speed = 299_702_547, sigma, delays = [], skews = [], statedSpeed = speed, ...scenario },
  settings = {},
) {
  const random = randomStream('pings');
  const rows = times.flatMap((time, ping) =>
    places.map((place, k) => {
      const metres = Math.hypot(...path(time).map((value, i) => value - place[i])) + (delays[k] ?? 0);
      return `${time},${ping},r${k},${(time * (1 + (skews[k] ?? 0)) + (metres + sigma * random.normal()) / speed).toFixed(12)}`;
    }),
  );
  const axes = 'x,y,z'.slice(0, 2 * places[0].length - 1);
  const truth = Array.from({ length: times.at(-1) / step + 3 }, (_, n) => times[0] + (n - 0.5) * step);
  const folder = scratch({
    'sensors.csv': [`sensor,${axes}`, ...places.map((place, k) => `r${k},${place}`)].join('\n'),
    'readings.csv': ['time,ping,sensor,value', ...rows].join('\n'),
    'truth.csv': [`time,${axes}`, ...truth.map((time) => `${time},${path(time)}`)].join('\n'),
    'scenario.yaml': JSON.stringify({
      dimensions: places[0].length,
      network: { sensors: 'sensors.csv', range: 1e7 },
      measurement: { model: 'toa', speed: statedSpeed },
      recording: { readings: 'readings.csv', truth: 'truth.csv', step },
      ...scenario,
    }),
  });
  return track({ 'filter.name': 'lean', ...settings }, undefined, `${folder}/scenario.yaml`);
}
const circle = (count, radius) =>
  Array.from({ length: count }, (_, k) =>
    [Math.cos(0.3 + (6.3 * k) / count), Math.sin((6.3 * k) / count)].map((v) => radius * v),
  );
const rmsFrom = ({ steps }, from) =>
  Math.hypot(...steps.slice(from).map(({ error }) => error)) / Math.sqrt(steps.length - from);

test("a receiver's constant delay is learned as its offset", async () => {
  const delays = [0.3, -0.2, 0, 0.25, -0.3, 0.1, -0.15];
  const result = await pinged({
    places: circle(7, 7),
    path: (time) => [4 * Math.sin(0.2 * time), 4 * Math.sin(0.31 * time + 1)],
    times: Array.from({ length: 900 }, (_, n) => 0.1 * n),
    step: 0.1,
    sigma: 0.05,
    delays,
  });
  const learned = result.learned.map(({ bias }) => bias * 299_702_547);
  for (const [k, delay] of delays.entries()) expect(Math.abs(learned[k] - learned[2] - delay)).toBeLessThan(0.08);
  expect(rmsFrom(result, 600)).toBeLessThan(0.07);
  expect(result).toMatchObject({ trusted: true, findings: [] });
});

const MICROPHONES = {
  places: circle(7, 12),
  path: (time) => [8 * Math.sin(0.05 * time), 8 * Math.sin(0.08 * time + 1)],
  times: Array.from({ length: 400 }, (_, n) => 0.5 * n),
  step: 0.5,
  speed: 343,
  sigma: 0.03,
};

test('the speed of sound on a cold day is learned as a scale', async () => {
  const result = await pinged({ ...MICROPHONES, speed: 331, statedSpeed: 343 });
  expect(result.learned[0].scale).toBeCloseTo(343 / 331, 2);
  expect(rmsFrom(result, 200)).toBeLessThan(0.06);
});

test("the drift of the receivers' clocks is learned", async () => {
  const skews = [20, -15, 0, 10, -20, 5, 0].map((ppm) => ppm * 1e-6);
  const result = await pinged({ ...MICROPHONES, skews });
  // By the end, the clocks differ by 2.7 m.
  expect(rmsFrom(result, 200)).toBeLessThan(0.2);
  expect(1e6 * (result.learned[0].skew - result.learned[4].skew)).toBeCloseTo(40, -1);
  expect(result.misleading).toBeLessThan(0.01);
});

testFirstOf(['lean', 'flooding'])('%s places a fish between pings that come anywhere in a long step', async (name) => {
  const random = randomStream('gaps');
  const lake = {
    places: circle(8, 150),
    path: (time) => [90 * Math.sin(time / 130), 80 * Math.sin(time / 170 + 1)],
    times: Array.from({ length: 60 }, (_, n) => 30 * n + (n && 28 * random.uniform())),
    step: 30,
    speed: 1480,
    sigma: 0.5,
  };
  const result = await pinged(lake, { 'filter.name': name });
  // It swims some 5 m between a ping and the step's middle.
  expect(rmsFrom(result, 5)).toBeLessThan(1.3);
  expect(result).toMatchObject({ trusted: true, misleading: 0 });
});

test('an aircraft is found above receivers that lie on the ground, hundreds of kilometres apart', async () => {
  const result = await pinged({
    places: circle(6, 150_000).map(([x, y], k) => [x, y, 100 * k]),
    path: (time) => [40_000 - 220 * time, 90 * time - 70_000, 9000 + 5 * time],
    times: Array.from({ length: 20 }, (_, n) => 7 * n),
    step: 1,
    sigma: 15,
  });
  // Its height is far less sure than its place on the map.
  for (const { truth, reports } of result.steps.filter(({ step }) => step > 30 && step % 7 === 1)) {
    const [x, y, z] = reports[0].position.mean;
    expect(Math.hypot(x - truth[0], y - truth[1])).toBeLessThan(150);
    expect(z).toBeGreaterThan(truth[2] / 2);
  }
  expect(result).toMatchObject({ trusted: true, misleading: 0 });
});
