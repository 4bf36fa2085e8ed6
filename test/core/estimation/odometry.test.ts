import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { OdometryDoubt } from '../../../src/core/estimation/motion/odometry-doubt.js';
import { randomStream } from '../../../src/core/math/random.js';
import { json, scratch } from '../../support/cli.js';
import { track, worldOf } from '../../support/memory.js';
import { ring, saved, scene, stroll } from '../../support/rooms.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

const PATH = stroll();

/** Noisy ranges, and wheels that read `scale` times too far under a gyro that drifts. */
function drive({ scale = 1, drift = 0, noise = 0.002, isLost = () => false, slipAt = () => 1 } = {}) {
  const file = saved(scene({ places: ring(4), path: PATH, sigma: 0.5, step: 0.2, steps: 500 }), scratch());
  const random = randomStream('wheels');
  const chord = (time) => PATH(time + 0.025).map((value, i) => value - PATH(time - 0.025)[i]);
  const headingAt = (time) => Math.atan2(chord(time)[1], chord(time)[0]);
  const rows = Array.from({ length: 2000 }, (_, n) => (n + 1) * 0.05).flatMap((time) => {
    const turned = headingAt(time) - headingAt(time - 0.05);
    const turn = Math.atan2(Math.sin(turned), Math.cos(turned)) + 0.05 * drift + noise * random.normal();
    const distance = slipAt(time) * scale * Math.hypot(...chord(time - 0.025)) + noise * random.normal();
    return isLost(time) ? [] : `${time.toFixed(2)},${distance},${turn}\n`;
  });
  writeFileSync(join(dirname(file), 'wheels.csv'), `time,distance,turn\n${rows.join('')}`);
  return file;
}

const settled = (snapshot) => (snapshot.step > 150 ? snapshot : { ...snapshot, truth: undefined });
const run = (file, settings = {}) =>
  track({ 'filter.name': 'lean', 'recording.odometry': join(dirname(file), 'wheels.csv'), ...settings }, settled, file);

testFirstOf(['lean', 'lc-dpf', 'flooding'])(
  '%s learns the heading, scale and drift of odometry, and gains by it',
  async (name) => {
    const file = drive({ scale: 1.15, drift: 0.01 });
    const [driven, blind] = await Promise.all([
      run(file, { 'filter.name': name }),
      run(file, { 'recording.odometry': null }),
    ]);
    expect(driven.armse).toBeLessThan(0.6 * blind.armse);
    expect(driven).toMatchObject({ trusted: true, findings: [], misleading: 0 });
    const [cos, sin, drift] = driven.steps.at(-1).reports[0].state.mean.slice(4);
    expect(Math.hypot(cos, sin) * 1.15).toBeCloseTo(1, 1);
    expect(Math.abs(drift + 0.01)).toBeLessThan(0.005);
  },
);

test('its noise is learned', async () => {
  const sigmaOf = async (noise) => (await run(drive({ noise }))).steps.at(-1).reports[0].motion.odometry.sigma;
  expect(await sigmaOf(0.03)).toBeGreaterThan(3 * (await sigmaOf(0.0005)));
});

test('a gap falls back to the motion model, and the heading is found again', async () => {
  const file = drive({ isLost: (time) => time > 40 && time < 60 });
  const [driven, blind] = await Promise.all([run(file), run(file, { 'recording.odometry': null })]);
  const errorIn = ({ steps }, from, to) => Math.hypot(...steps.slice(from, to).map(({ error }) => error));
  expect(errorIn(driven, 200, 300)).toBeLessThan(1.2 * errorIn(blind, 200, 300));
  expect(errorIn(driven, 370, 500)).toBeLessThan(0.7 * errorIn(blind, 370, 500));
  expect(driven.misleading).toBe(0);
});

test('wheels that spin are doubted, do little harm, and are named', async () => {
  const file = drive({ slipAt: (time) => (time > 45 && time < 75 ? 4 : 1) });
  const [driven, blind] = await Promise.all([run(file), run(file, { 'recording.odometry': null })]);
  expect(driven.armse).toBeLessThan(1.3 * blind.armse);
  expect(driven.findings).toMatchObject([{ kind: 'odometry' }]);
});

test('the track is smoothed along the odometry', SLOW, async () => {
  const file = drive();
  const wheels = `recording.odometry=${join(dirname(file), 'wheels.csv')}`;
  const { armse, armseSmoothed } = await json(['run', file, '--in-process', '--filter', 'lean', '--set', wheels]);
  expect(armseSmoothed).toBeLessThan(0.8 * armse);
});

test("the ranges' own scale is left freer, since it cannot take a driven track with it", async () => {
  const file = drive();
  const spreadWith = async (odometry) =>
    (await worldOf({ 'filter.name': 'lean', 'recording.odometry': odometry }, file)).briefings[0].shared.learning
      .common[1].spread;
  expect(await spreadWith(join(dirname(file), 'wheels.csv'))).toBeGreaterThan(3 * (await spreadWith(null)));
});

test('odometry is doubted while it predicts worse than the motion model, and believed again once it predicts better', () => {
  const doubt = new OdometryDoubt();
  const after = (logRatio) => {
    for (let step = 0; step < 10; step++) doubt.weigh(logRatio);
    return doubt.isRaised;
  };
  expect([1, -3, 0, 3].map(after)).toEqual([false, true, true, false]);
});
