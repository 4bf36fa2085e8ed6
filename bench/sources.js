// Four acoustic sources among 25 sensors, as Li and Coates (2017) set them up: node bench/sources.js [RUNS] [SEED]
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { randomStream } from '../dist/src/core/math/random.js';
import { run } from '../dist/src/index.js';
import { report, scratch } from './measure.js';

const [runs = 100, seed = 1] = process.argv.slice(2).map(Number);
const STEPS = 40;
const STARTS = [
  [12, 6, 0.001, 0.001],
  [32, 32, -0.001, -0.005],
  [20, 13, -0.1, 0.01],
  [15, 35, 0.002, 0.002],
];
const SENSORS = Array.from({ length: 25 }, (_, k) => [10 * (k % 5), 10 * Math.floor(k / 5)]);
const save = (name, rows) => writeFileSync(join(scratch, name), `${rows.join('\n')}\n`);

/** One axis of a track, with noise [[1/3, 1/2], [1/2, 1]] / 20, drawn again until it stays in the field. */
function axisFrom(start, speed, random) {
  const places = [];
  for (let [place, velocity] = [start, speed]; places.length < STEPS; places.push(place)) {
    const push = random.normal() / Math.sqrt(20);
    place += velocity + push / 2 + random.normal() / Math.sqrt(240);
    velocity += push;
    if (place < 2 || place > 38) return axisFrom(start, speed, random);
  }
  return places;
}

function guessNear(start, random) {
  const guess = start + 10 * random.normal();
  return guess > 0 && guess < 40 ? guess : guessNear(start, random);
}

function scenarioOf(random) {
  const tracks = STARTS.map(([x, y, u, v]) => [axisFrom(x, u, random), axisFrom(y, v, random)]);
  const steps = [...Array(STEPS).keys()];
  const heard = (n, [x, y]) => tracks.reduce((sum, [xs, ys]) => sum + 10 / (Math.hypot(xs[n] - x, ys[n] - y) + 0.1), 0);
  save('sensors.csv', ['sensor,x,y', ...SENSORS.map((at, k) => `n${k},${at}`)]);
  save('readings.csv', [
    'time,sensor,value',
    ...steps.flatMap((n) => SENSORS.map((at, k) => `${n},n${k},${heard(n, at) + 0.1 * random.normal()}`)),
  ]);
  save('truth.csv', [
    'time,x,y,target',
    ...steps.flatMap((n) => tracks.map(([xs, ys], i) => [n + 0.5, xs[n], ys[n], i])),
  ]);
  const means = STARTS.map(([x, y, u, v]) => [
    guessNear(x, random),
    guessNear(y, random),
    u + random.normal(),
    v + random.normal(),
  ]);
  return {
    sources: 4,
    network: { sensors: join(scratch, 'sensors.csv') },
    measurement: { model: 'amplitude', amplitude: 10, exponent: 1, softening: 0.1, sigma: 0.1 },
    prior: { means, sigma: 10, velocitySigma: 1 },
    recording: { readings: join(scratch, 'readings.csv'), truth: join(scratch, 'truth.csv') },
    filter: { name: 'lean' },
  };
}

for (const [loss, most] of [
  [0, 0.75],
  [0.1, 0.9],
]) {
  const sums = { omat: 0, reals: 0, lost: 0 };
  for (let n = 0; n < runs; n++) {
    const out = join(scratch, 'run');
    const { omat, lost, traffic } = await run(
      { ...scenarioOf(randomStream(seed, 'sources', n)), faults: { loss } },
      { inProcess: true, out },
    );
    rmSync(out, { recursive: true });
    sums.omat += omat / runs;
    sums.reals += traffic.realsPerStep / runs;
    sums.lost += Number(lost);
  }
  report(
    `mean OMAT in metres, with a loss of ${loss}`,
    sums.omat,
    { most },
    `${sums.reals.toFixed(0)} reals per step; a source was 5 m off at some step in ${sums.lost} of ${runs} runs`,
  );
}
