// Rooms and faults that have given a wrong track with confidence, or blamed a sound sensor.
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { createNetwork, run } from '../../../src/index.js';
import { read, scratch } from '../../support/cli.js';
import { examine, realsOf, track } from '../../support/memory.js';
import { filesOf, ring, saved, scene, stroll } from '../../support/rooms.js';
import { SLOW, testFirstOf } from '../../support/tiers.js';

const SOUND = { trusted: true, findings: [] };
const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);
const shareTrusted = (steps) => steps.filter(({ trusted }) => trusted).length / steps.length;
const rms = (steps) => Math.sqrt(steps.reduce((sum, { error }) => sum + error ** 2, 0) / steps.length);
const LINE = [
  [0, 0],
  [4, 0],
  [7, 0],
  [10, 0],
];

describe('outside the sensors', () => {
  const CLUSTER = [
    [0, 0],
    [2, 0.2],
    [1.8, 2],
    [-0.1, 1.7],
  ];

  test.each([6, 25])('a target %i m from a tight cluster is tracked, with no finding', async (metres) => {
    const path = (time) => [
      metres * Math.cos((0.5 * time) / metres + 2),
      (metres + Math.sin(time / 4)) * Math.sin((0.5 * time) / metres + 2),
    ];
    const result = await examine(scene({ places: CLUSTER, path, sigma: 0.02 }));
    expect(result).toMatchObject({ ...SOUND, misleading: 0 });
    expect(rms(result.steps.slice(30))).toBeLessThan(0.02 * metres);
  });

  test('a target that walks out of the room is followed', async () => {
    const result = await examine(scene({ places: ring(5), path: (time) => [5 + 0.6 * time, 4 + Math.sin(time / 3)] }));
    expect(result).toMatchObject({ ...SOUND, misleading: 0 });
    expect(Math.max(...result.steps.slice(30).map(({ error }) => error))).toBeLessThan(0.4);
  });
});

describe('rival places', () => {
  test('sensors nearly in a line keep both sides until the readings decide', async () => {
    const places = LINE.map(([x], k) => [x, 0.12 * (k % 2)]);
    const results = [];
    for (const seed of [1, 2, 3, 4]) {
      const side = (-1) ** seed;
      results.push(
        await examine(scene({ places, seed, path: (time) => [stroll()(time)[0], side * stroll()(time)[1]] })),
      );
    }
    expect(results.map(({ misleading }) => misleading < 0.02)).toEqual([true, true, true, true]);
    for (const { steps } of results) expect(steps[2].reports[0].doubt).toBe('rival');
  });

  test.each([1, -1])(
    'two sensors, and a third that joins half-way, are right within a few steps (side %i)',
    async (side) => {
      const path = (time) => [stroll()(time)[0], side * stroll()(time)[1]];
      const reading = ({ k, n, value }) => (k < 2 || n >= 150 ? value : undefined);
      const { steps } = await examine(
        scene({
          places: [
            [0, 0],
            [10, 0],
            [5, 9],
          ],
          path,
          reading,
        }),
      );
      expect(shareTrusted(steps.slice(0, 160).filter(({ error }) => error > 1))).not.toBeGreaterThan(0.05);
      expect(Math.max(...steps.slice(160).map(({ error }) => error))).toBeLessThan(0.5);
      expect(shareTrusted(steps.slice(170))).toBe(1);
    },
  );

  test('a target that crosses the line of the sensors is trusted only close to it', async () => {
    const result = await examine(
      scene({ places: LINE, path: (time) => [5 + Math.sin(time / 5), 3 * Math.cos(time / 4)] }),
    );
    expect(result).toMatchObject({ trusted: false, findings: [{ kind: 'mirror' }] });
    // The two sides are up to 6 m apart. Close to the line they are held as one place.
    expect(Math.max(...result.steps.filter(({ trusted }) => trusted).map(({ error }) => error))).toBeLessThan(1.5);
  });

  test('a prior on one side settles it, and a rival costs traffic only while it lives', async () => {
    const recording = scene({ places: LINE, path: stroll(), steps: 120 });
    const [open, sided, surrounded] = [
      await examine(recording),
      await examine(recording, { 'prior.mean': stroll()(0), 'prior.sigma': 0.3 }),
      await examine(scene({ places: ring(LINE.length), path: stroll(), steps: 120 })),
    ];
    expect(sided).toMatchObject(SOUND);
    const [two, one] = [open, surrounded].map(({ steps }) => realsOf(steps[110].reports, 'fusion'));
    expect(two).toBeGreaterThan(1.5 * one);
  });

  test.each([{ learn: false, 'measurement.sigma': 0.05 }, { 'filter.name': 'lc-dpf' }, { 'filter.name': 'flooding' }])(
    'sensors in a line have the same flag at every sensor, with %j',
    async (settings) => {
      const { steps, findings } = await examine(scene({ places: LINE, path: stroll(), steps: 60 }), settings);
      expect(new Set(steps.slice(5).flatMap(({ reports }) => reports.map(({ doubt }) => doubt)))).toEqual(
        new Set(['rival']),
      );
      expect(findings).toMatchObject([{ kind: 'mirror' }]);
    },
  );

  test('one step of readings from elsewhere does not move the track', async () => {
    const places = ring(6);
    const reading = ({ k, n, value }) => (n === 150 ? Math.hypot(places[k][0] - 2, places[k][1] - 6) : value);
    const result = await examine(scene({ places, path: stroll(), reading }));
    expect(result).toMatchObject(SOUND);
    expect(result.steps[150].trusted).toBe(false);
    expect(result.steps[150].error).toBeLessThan(0.3);
  });
});

describe('a track that only coasts is not trusted', () => {
  test('with one bearing left', async () => {
    const reading = ({ k, n, value }) => (k === 0 || n < 50 ? value : undefined);
    const result = await examine(scene({ model: 'bearing', places: ring(6), path: stroll(), sigma: 0.03, reading }));
    expect(shareTrusted(result.steps.slice(57))).toBe(0);
    expect(result).toMatchObject({ trusted: false, findings: [{ message: expect.stringContaining('too few') }] });
  });

  test.each([{}, { learn: false }, { learn: false, 'filter.name': 'lc-dpf' }])(
    'in a silence, with %j',
    async (settings) => {
      const reading = ({ n, value }) => (n < 60 || n >= 140 ? value : undefined);
      const { steps, trusted } = await examine(
        scene({ places: ring(5), path: stroll(0.3), steps: 200, reading }),
        settings,
      );
      expect([
        shareTrusted(steps.slice(20, 63)),
        shareTrusted(steps.slice(67, 140)),
        shareTrusted(steps.slice(160)),
      ]).toEqual([1, 0, 1]);
      expect(trusted).toBe(true);
    },
  );

  test('but sensors that take turns, each in one step of eight, are no silence', async () => {
    const reading = ({ k, n, value }) => (n % 8 === 2 * k ? value : undefined);
    const result = await examine(scene({ places: ring(4), path: stroll(0.4), steps: 400, reading }));
    expect(result).toMatchObject(SOUND);
    expect(rms(result.steps.slice(30))).toBeLessThan(0.25);
  });
});

describe('readings that do not fit', () => {
  const swapped = (count, seed) => {
    const recording = scene({ places: ring(count), path: stroll(), seed, steps: 400 });
    const [a, b] = [recording.sensors[0], recording.sensors[count === 4 ? 1 : 3]];
    [a.id, b.id] = [b.id, a.id];
    return recording;
  };

  test.each([1, 2])('two of four ids swapped are not trusted, and no sensor is blamed (seed %i)', async (seed) => {
    const result = await examine(swapped(4, seed));
    expect([result.trusted, kindsOf(result)]).toEqual([false, ['model']]);
    expect(result.misleading).toBeLessThan(0.05);
  });

  test.each([1, 2])('two of seven are tracked without them (seed %i)', async (seed) => {
    const result = await examine(swapped(7, seed));
    expect([result.trusted, result.findings.flatMap(({ sensors }) => sensors)]).toEqual([true, ['a0', 'a3']]);
    expect(result.armse).toBeLessThan(0.12);
  });

  test('lean and lc-dpf come to the same verdict', SLOW, async () => {
    for (const count of [4, 7]) {
      const recording = swapped(count, 3);
      const [lean, paper] = [await examine(recording), await examine(recording, { 'filter.name': 'lc-dpf' })];
      expect([paper.trusted, kindsOf(paper)]).toEqual([lean.trusted, kindsOf(lean)]);
    }
  });

  test('ranges that turn into feet are never trusted again, and the unit is named', async () => {
    const reading = ({ n, value }) => (n < 150 ? value : value / 0.3048);
    const result = await examine(scene({ places: ring(6), path: stroll(), steps: 450, reading }));
    expect(shareTrusted(result.steps.slice(150))).toBe(0);
    expect(result.findings).toMatchObject([{ kind: 'units', message: expect.stringContaining('value to ft') }]);
  });

  test('signal strengths with no minus sign are found out', async () => {
    const result = await examine(
      scene({
        model: 'rssi',
        places: ring(6),
        path: stroll(0.2),
        step: 1,
        steps: 80,
        sigma: 3,
        reading: ({ value }) => -value,
      }),
    );
    expect([shareTrusted(result.steps), kindsOf(result)]).toEqual([0, ['units']]);
  });

  test('two tags that are not told apart are not trusted', async () => {
    const [one, other] = [stroll(), (time) => stroll()(time + 11)].map((path) =>
      scene({ places: ring(6), path, steps: 150 }),
    );
    const result = await examine({ ...one, rows: one.rows.flatMap((row, i) => [row, other.rows[i]]) });
    expect(result.trusted).toBe(false);
    expect(shareTrusted(result.steps)).toBeLessThan(0.1);
  });

  test('ranges that spike and decay over ten readings are trusted', async () => {
    const spikes = Array(6).fill(0);
    const reading = ({ k, random, value }) => {
      spikes[k] = random.uniform() < 0.01 ? 3 : 0.7 * spikes[k];
      return value + spikes[k];
    };
    const result = await examine(scene({ places: ring(6), path: stroll(), steps: 500, reading }));
    expect(result).toMatchObject(SOUND);
    expect(result.armse).toBeLessThan(0.1);
  });

  test('a value that was far off for a while is used again when it fits', async () => {
    const rests = [
      [2, 2],
      [8, 6],
      [2, 2],
    ];
    const reading = ({ k, n, clean }) => Math.round(clean) + (k === 0 && n >= 40 && n < 80 && n % 2 ? 25 : 0);
    const path = (time) => rests[Math.min(2, Math.floor(time / 100))];
    const { steps, findings } = await examine(scene({ model: 'rssi', places: ring(6), path, step: 1, reading }), {
      'measurement.sigma': 2,
    });
    expect(findings.filter(({ kind }) => kind === 'placeholder')).toMatchObject([{ sensors: ['a0'] }]);
    expect(
      steps.slice(220).flatMap(({ reports }) => reports.flatMap(({ sensors }) => sensors[0].outlier ?? [])),
    ).toEqual([]);
  });
});

describe('noise as it really is', () => {
  test('ranges that are long through walls give a far better track than noise that is taken as even', async () => {
    const walls = Array(8).fill(0);
    const reading = ({ k, random, value }) => {
      if (random.uniform() < 0.08) walls[k] = random.uniform() < 0.4 ? 0.3 + 1.5 * random.uniform() : 0;
      return value + walls[k];
    };
    const recording = scene({ places: ring(8), path: stroll(), sigma: 0.1, steps: 400, reading });
    const [learned, even] = [
      await examine(recording),
      await examine(recording, { learn: false, 'measurement.sigma': 0.6, 'motion.model': 'auto' }),
    ];
    expect(learned.armse).toBeLessThan(0.5 * even.armse);
    expect(learned.misleading).toBeLessThan(0.02);
  });

  test('noise that grows with the range is learned so', async () => {
    const reading = ({ clean, random }) => clean * (1 + 0.02 * random.normal());
    const { steps } = await examine(scene({ places: ring(6), path: stroll(), steps: 500, reading }));
    const sigmas = steps.at(-1).reports.map(({ sensors }) => sensors[0].sigma);
    expect(Math.max(...sigmas) / Math.min(...sigmas)).toBeGreaterThan(1.5);
  });

  test('errors that last widen the ellipse', async () => {
    const drifts = Array(5).fill(0);
    const reading = ({ k, random, value }) => {
      drifts[k] += 0.03 * random.normal() - 0.045 * drifts[k];
      return value + drifts[k];
    };
    const result = await examine(scene({ places: ring(5), path: stroll(), sigma: 0.02, steps: 600, reading }));
    expect(result.coverage).toBeGreaterThan(0.85);
    expect(result.trusted).toBe(true);
  });

  test('two sensors learn their noise within a factor of two', async () => {
    const area = [
      [0, 0],
      [10, 0],
      [10, 8],
      [0, 8],
    ];
    const result = await examine(
      scene({
        places: [
          [0, 0],
          [10, 0],
        ],
        path: stroll(),
        sigma: 0.08,
        steps: 500,
      }),
      { area, 'measurement.bias': 0 },
    );
    expect(result).toMatchObject(SOUND);
    for (const { sigma } of result.learned) expect(Math.abs(Math.log2(sigma / 0.08))).toBeLessThan(1);
  });

  test('a target at rest teaches no offset', async () => {
    const reading = ({ k, value }) => value + 0.05 * (k - 2);
    const { steps } = await examine(scene({ places: ring(5), path: () => [3, 3], steps: 400, reading }));
    const spreads = [40, 399].map((n) => steps[n].reports[0].position.covariance[0][0]);
    expect(spreads[1] / spreads[0]).toBeGreaterThan(0.6);
  });

  testFirstOf([
    ['ranges that all read 3 m long', 'range', 0.1, () => 3, 0.12],
    ['locators that are each off by ten degrees', 'bearing', 0.03, (k) => 0.17 * [1, -1, 0.3, -0.6, 0.8][k], 0.25],
    ['twelve ranges that are each off by a decimetre', 'range', 0.03, (k) => 0.1 * Math.sin(2.4 * k), 0.025],
  ])('%s are learned', async (name, model, sigma, offset, most) => {
    const places = ring(name.startsWith('twelve') ? 12 : 5);
    const result = await examine(
      scene({ model, places, path: stroll(), sigma, steps: 700, reading: ({ k, value }) => value + offset(k) }),
    );
    expect(result.trusted).toBe(true);
    expect(rms(result.steps.slice(500))).toBeLessThan(most);
    if (model === 'range') expect(result.findings).toEqual([]);
  });

  test('a tag that goes into a pocket has not moved', async () => {
    const reading = ({ n, value }) => value - (n >= 150 ? 15 : 0);
    const result = await examine(
      scene({ model: 'rssi', places: ring(6), path: stroll(0.2), sigma: 3, step: 1, reading }),
    );
    expect(result).toMatchObject(SOUND);
    expect(rms(result.steps.slice(150))).toBeLessThan(1.5);
    expect(result.learned[0].power).toBeLessThan(-68);
  });

  test.each([5, 30])('a phone on a night stand settles, with steps of %i s', async (step) => {
    const result = await examine(
      scene({ model: 'rssi', places: ring(6), path: () => [3, 5], sigma: 3, step, steps: 200 }),
    );
    expect(result).toMatchObject(SOUND);
    expect(rms(result.steps.slice(50))).toBeLessThan(0.6);
    expect(result.steps.slice(50).filter(({ reports }) => realsOf(reports, 'search') > 0).length).toBeLessThan(3);
  });

  test('a target that starts off after a long rest is followed', async () => {
    const result = await examine(
      scene({ places: ring(4), path: (time) => stroll()(Math.max(0, time - 20)), sigma: 0.1, steps: 350 }),
    );
    expect(result).toMatchObject(SOUND);
    expect(rms(result.steps.slice(200))).toBeLessThan(0.16);
  });
});

test('among 25 amplitudes, a target that jumps 10 m is found within ten steps', SLOW, async () => {
  const found = [];
  for (let seed = 1; seed <= 10; seed++) {
    const settings = { 'filter.name': 'lean', 'motion.model': 'constant-velocity', learn: true, seed, steps: 50 };
    const { steps } = await track({ ...settings, 'target.jumps': [{ step: 40, distance: 10 }] });
    found.push(steps[49].error < 1);
  }
  expect(found.filter(Boolean).length).toBeGreaterThanOrEqual(9);
});

describe('a model of one’s own', () => {
  const LIKELIHOOD = `const distance = ([x, y], { position: [u, v] }) => Math.hypot(x - u, y - v);
    export const logLikelihood = ([z], at, sensor) => -50 * (z - distance(at, sensor)) ** 2;`;
  const ADDITIVE = `${LIKELIHOOD} export const expected = distance; export const covariance = () => [[0.01]];`;
  const runWith = (module, reading) => {
    const recording = scene({ places: ring(12), path: stroll(0.5), sigma: 0.1, steps: 70, reading });
    const folder = scratch({ ...filesOf(recording), 'model.mjs': module });
    const set = { 'filter.name': 'lean', 'measurement.model': join(folder, 'model.mjs') };
    return run(join(folder, 'scenario.yaml'), { inProcess: true, out: scratch(), set });
  };
  const lying = ({ k, value }) => value + (k < 4 ? 4 : 0);

  test('is checked if it gives expected and covariance', async () => {
    expect(await runWith(ADDITIVE, undefined)).toMatchObject({ ...SOUND, checked: true, trustedShare: 1 });
    const { trusted, checked, trustedShare } = await runWith(ADDITIVE, lying);
    expect([trusted, checked, trustedShare < 0.1]).toEqual([false, true, true]);
  });

  test('and is otherwise said not to be', async () => {
    const { checked, folder } = await runWith(LIKELIHOOD, undefined);
    expect(checked).toBe(false);
    expect(JSON.parse(read(folder, 'summary.json')).checked).toBe(false);
  });

  test('may hold its velocity in centimetres a second', async () => {
    const module = `export const restSigmas = [100, 100];
      export const sample = ([x, y, u, v], dt, random) => [x + (dt * u) / 100, y + (dt * v) / 100, u + 6 * random.normal(), v + 6 * random.normal()];`;
    const model = join(scratch({ 'motion.mjs': module }), 'motion.mjs');
    const result = await examine(scene({ places: ring(6), path: stroll(), steps: 80 }), { 'motion.model': model });
    expect(result).toMatchObject(SOUND);
    expect(result.armse).toBeLessThan(0.08);
  });
});

test('the library and track.csv show the same flag', async () => {
  const reading = ({ n, value }) => (n < 30 || n >= 50 ? value : undefined);
  const recording = scene({ places: ring(5), path: stroll(), steps: 70, reading });
  const file = saved(recording, scratch());
  const { folder, trustedShare } = await run(file, { inProcess: true, out: scratch(), set: { 'filter.name': 'lean' } });
  const stored = parse(read(folder, 'track.csv'), { columns: true }).map(({ trusted }) => trusted === 'true');
  const network = await createNetwork({
    ...recording.scenario,
    network: { sensors: join(file, '../sensors.csv'), range: 1000 },
    filter: { name: 'lean' },
  });
  const live = stored.map((_, n) => {
    const readings = recording.rows
      .filter(({ time }) => Math.floor(10 * time + 1e-6) === n)
      .map(({ sensor, value }) => ({ sensor, value }));
    return network.step(readings).estimates[0].trusted;
  });
  expect(live).toEqual(stored);
  expect([trustedShare, stored.includes(false)]).toEqual([stored.filter(Boolean).length / 70, true]);
});
