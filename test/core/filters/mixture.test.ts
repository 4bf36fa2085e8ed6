// On a recording the particles do the work: they carry the state, and are weighed by the learned model's real likelihood.
import { afterEach, expect, test, vi } from 'vitest';
import { Particles } from '../../../src/core/filters/particles.js';
import { examine, realsOf } from '../../support/memory.js';
import { ring, scene, stroll } from '../../support/rooms.js';
import { SLOW } from '../../support/tiers.js';

afterEach(() => vi.restoreAllMocks());

const LC_DPF = { 'filter.name': 'lc-dpf' };

test('lc-dpf holds both sides of two range sensors in its particles', async () => {
  const draws = vi.spyOn(Particles.prototype, 'draw');
  const places = [
    [0, 0],
    [8, 0],
  ];
  const { steps } = await examine(scene({ places, path: (time) => [2 + 0.5 * time, 3], steps: 60 }), LC_DPF);
  const clouds = draws.mock.results.filter((_, i) => draws.mock.calls[i][1] === 60).map(({ value }) => value.points);
  const ys = clouds.flatMap(([, own]) => [...own]);
  for (const side of [3, -3])
    expect(ys.filter((y) => Math.abs(y - side) < 0.6).length / ys.length).toBeGreaterThan(0.4);
  expect(steps.at(-1).reports[0]).toMatchObject({ doubt: 'rival', effectiveParticles: expect.any(Number) });
});

test('the answer is that of the particles, so it is lost without their likelihood', async () => {
  const recording = scene({ places: ring(6), path: stroll(), steps: 80 });
  const sound = await examine(recording, LC_DPF);
  const { weigh } = Particles.prototype;
  vi.spyOn(Particles.prototype, 'weigh').mockImplementation(function (cloud, logWeights, prediction) {
    return weigh.call(this, cloud, logWeights.fill(0), prediction);
  });
  expect((await examine(recording, LC_DPF)).armse).toBeGreaterThan(1.5 * sound.armse);
  expect(sound.steps.slice(1).every(({ reports }) => realsOf(reports, 'likelihood') > 0)).toBe(true);
});

test("the last step's particles give the prediction its shape", async () => {
  const predictions = vi.spyOn(Particles.prototype, 'predict');
  await examine(scene({ places: ring(6), path: stroll(), steps: 20 }), LC_DPF);
  expect(predictions.mock.results.filter(({ value }) => value.shape?.[0].length === 100).length).toBeGreaterThan(
    6 * 16,
  );
});

test('where three readings in ten are wild, lc-dpf is within 1.15 times the error of bootstrap', SLOW, async () => {
  const errors = { 'lc-dpf': 0, bootstrap: 0 };
  for (const seed of [1, 2, 3]) {
    const reading = ({ clean, value, random }) =>
      random.uniform() < 0.3 ? clean + 10 * Math.tan(Math.PI * (random.uniform() - 0.5)) : value;
    const recording = scene({ places: ring(5), path: stroll(), sigma: 0.5, step: 0.5, steps: 120, seed, reading });
    // The yardstick learns nothing, so both are told the true model and a motion that suits the walk.
    const told = {
      measurement: { model: 'range', sigma: 0.5, outliers: 0.3, bias: 0, scale: 1 },
      motion: { model: 'constant-velocity', sigma: 0.3 },
    };
    errors['lc-dpf'] += (await examine(recording, { ...LC_DPF, ...told }, 0.1)).armse ** 2;
    errors.bootstrap += (await examine(recording, { 'filter.name': 'bootstrap', ...told }, 0.1)).armse ** 2;
  }
  expect(Math.sqrt(errors['lc-dpf'] / errors.bootstrap)).toBeLessThan(1.15);
});
