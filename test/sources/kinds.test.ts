import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { OwnInput } from '../../sensor-node/own-input.js';
import { KeptRun } from '../../src/cli/live/kept-run.js';
import { createNetwork } from '../../src/index.js';
import { RUN_FILES } from '../../src/results/store/run-format.js';
import { MemoryNetwork } from '../../src/runtime/memory/network.js';
import { arrivalIn, arrivalText } from '../../src/sources/cells/arrivals.js';
import { StreamReader } from '../../src/sources/stream/reader.js';
import { Skipped } from '../../src/sources/table/skipped.js';
import { bySensor } from '../../src/sources/windows/steps.js';
import { lcdpf, scratch } from '../support/cli.js';
import { fileWorld, given, SQUARE, scenarioOf, streamed } from '../support/kinds.js';
import { SLOW } from '../support/tiers.js';

const SOUND = { model: 'toa', speed: 343 };
const readingsOf = (steps) => steps.map((step) => step.map(({ readings }) => readings));

/** What the sensors are given, which must be the same from a file and from a stream. */
async function givenBothWays(text: string, measurement, recording = {}, sensors = SQUARE) {
  const scenario = scenarioOf(text, measurement, recording, sensors);
  const steps = await given(await fileWorld(scenario));
  expect(await given(await streamed(scenario, text))).toEqual(steps);
  return steps;
}

describe('time differences', () => {
  const HEADER = 'time,sensor,reference,value\n';

  test('name their reference, and come with where it is at that step', async () => {
    const folder = scratch({ 'paths.csv': 'time,sensor,x,y\n10,c,0,10\n12,c,4,10' });
    const scenario = scenarioOf(`${HEADER}10,a,C,1.5\n10,a,b,1.5\n11,a,c,-2`, { model: 'tdoa' });
    scenario.network.paths = join(folder, 'paths.csv');
    const [first, second] = await given(await fileWorld(scenario));
    expect(first[0].readings.flat()).toEqual([1.5, 1, 1.5, 2]);
    expect(first[0].references.flat()).toEqual([5, -5, -4, 5]);
    expect([second[0].references, second[0].time, second[1].references]).toEqual([[[-2, 5]], 11.5, []]);
  });

  test.each([
    ['JSON', '{"time":0,"sensor":"a","to":{"id":"b"},"value":3.43}\n', { columns: { reference: 'to.id' } }],
    ['a pattern', '0 a-b 3.43\n', { pattern: '(?<time>\\d+) (?<sensor>\\w)-(?<reference>\\w) (?<value>\\S+)' }],
    ['a unit of time', `${HEADER}0,a,b,10\n`, { units: { value: 'ms' } }],
    ['a column per sensor', 'time,reference,a,b\n0,b,3.43,0\n', { columns: { sensors: 'header' } }],
  ])('are read from %s', async (_, text, recording) => {
    const steps = await givenBothWays(text, { model: 'tdoa', speed: 343 }, recording);
    expect(readingsOf(steps)).toEqual([[[[expect.closeTo(3.43, 12), 1]], [], [], []]]);
  });

  test('a reference that lists itself gives no reading', async () => {
    const steps = await givenBothWays(`${HEADER}0,b,b,0\n0,a,b,2\n`, { model: 'tdoa' });
    expect(readingsOf(steps)).toEqual([[[[2, 1]], [], [], []]]);
  });

  test.each([
    [`${HEADER}0,a,door,1\n`, 'no such sensor. Did you mean doors?'],
    [`${HEADER}0,a,,1\n`, "expected a sensor's id"],
    [`${HEADER}0,a,b,1 ns\n`, 'set measurement.speed'],
    ['time,sensor,value\n0,a,1\n', 'needs a column "reference"'],
  ])('%j is refused in a file, and skipped in a stream', async (text, words) => {
    const scenario = scenarioOf(text, { model: 'tdoa' }, {}, SQUARE.replace('\nd,', '\ndoors,'));
    await expect(fileWorld(scenario)).rejects.toThrow(/readings.csv, line 2: /);
    await expect(fileWorld(scenario)).rejects.toThrow(words);
    const world = await streamed(scenario, text);
    expect(await given(world)).toEqual([]);
    expect(world.skipped.notes()).toEqual([expect.stringContaining(words)]);
  });
});

describe('arrival times', () => {
  test.each([
    ['seconds', 'time,sensor,value\n5,a,1700000999.999999991\n5,b,1700001000.000000012\n', {}],
    ['decimal commas', 'time;sensor;value\n5;a;1.700.000.999,999999991\n5;b;1,700001000000000012e9\n', {}],
    ['a header', 'time,sensor,value (ns)\n5,a,1700000999999999991\n5,b,1700001000000000012\n', {}],
    [
      'JSON',
      '{"time":5,"sensor":"a","value":1700000999999999991}\n{"time":5,"sensor":"b","value":1700001000000000012}\n',
      { units: { value: 'ns' } },
    ],
    ['negative times', 'time,sensor,value\n5,a,-9e-9\n5,b,12 ns\n', {}],
  ])('keep their nanoseconds across the end of a period, from %s', async (_, text, recording) => {
    const [[a, b]] = readingsOf(await givenBothWays(text, { model: 'toa' }, recording));
    expect([a, b]).toEqual([[[expect.closeTo(999.999999991, 12), 0]], [[expect.closeTo(1000.000000012, 12), 0]]]);
  });

  test.each(['1700000000.123456789', '-0.000000009', '3000', '0'])('%s is written as it was read', (text) => {
    expect(arrivalText(arrivalIn(text, Number(text)))).toBe(text);
  });

  test('of one ping share a step and a slot, whoever missed another ping', async () => {
    const rows = ['0,a,0', '0.01,b,0.01', '0.5,c,0.5', '0.52,b,0.52', '0.99,a,0.99', '1.02,c,1.02', '1.02,c,1.02'];
    const steps = await givenBothWays(`time,sensor,value\n${rows.join('\n')}\n`, SOUND);
    expect(steps).toHaveLength(1);
    expect(steps[0].map(({ readings }) => readings.flat())).toEqual([
      [0, 0, 0.99, 2],
      [0.01, 0, 0.52, 1],
      [0.5, 1, 1.02, 2],
      [],
    ]);
    expect(steps[0][2].delays).toEqual([0, 0.52]);
  });

  test('are told apart by their ping and their tag, and an id may be used again', async () => {
    const pings = [
      [0, 'x', 'cat'],
      [0.001, 'y', 'cat'],
      [0.002, 'x', 'dog'],
      [0.7, 'x', 'cat'],
    ];
    const rows = pings.flatMap(([time, ping, tag]) => ['a', 'b'].map((id) => `${time},${id},${time},${ping},${tag}\n`));
    const columns = { ping: 'seq', target: 'tag' };
    const [[a]] = await givenBothWays(`time,sensor,value,seq,tag\n${rows.join('')}`, SOUND, { columns });
    expect(a.readings.map(([, slot], i) => `${a.targets[i]} ${slot}`)).toEqual(['cat 0', 'cat 1', 'dog 0', 'cat 2']);
  });

  test.each(['0,a,0,7\n0,b,0.01,7\n0,a,0.02,7\n', '0,a,0.02,7\n0,b,0.01,7\n0,a,0,7\n'])(
    'of two arrivals of one ping at a sensor, the earlier counts and the other is an echo: %j',
    async (rows) => {
      const [[a, b]] = readingsOf(await givenBothWays(`time,sensor,value,ping\n${rows}`, SOUND));
      expect([a.length, b[0][0] - a[0][0]]).toEqual([1, expect.closeTo(0.01, 9)]);
    },
  );

  test.each([
    ['time,sensor,value,ping\n0,a,0,7\n0,b,0.01,7\n', { model: 'toa' }, /measurement.speed.*343.*1480/],
    ['time,sensor,value\n0,a,0\n0,b,0.01\n', { model: 'toa' }, /measurement.speed.*343.*1480/],
  ])('%j is refused in a file, and noted in a stream', async (text, measurement, words) => {
    const scenario = scenarioOf(text, measurement);
    await expect(fileWorld(scenario)).rejects.toThrow(words);
    const world = await streamed(scenario, text);
    expect(await given(world)).toHaveLength(1);
    expect([...world.notes, ...world.skipped.notes()]).toEqual([expect.stringMatching(words)]);
  });

  test('at a sensor with no coordinator take their step from the value, and their slot from their rank', async () => {
    const { roster } = await fileWorld(scenarioOf('time,sensor,value\n0,a,0\n0,b,0', SOUND));
    const skipped = new Skipped('it');
    const reader = new StreamReader({ readings: '-', step: 1 }, roster, skipped, 1);
    const input = new OwnInput({ reader, roster, skipped }, 1, 1700000000);
    input.add('1700000001.03\n1700000000.7\n1699999999.8\n1700000000.200000001\n', 1700000001.05);
    const [first, second] = [input.close(), input.close()].map(({ readings }) => bySensor(readings, 2, 0)[1].readings);
    expect(first.flat()).toEqual([0.200000001, 0, 0.7, 1]);
    expect([second.length, skipped.notes()]).toEqual([1, [expect.stringContaining('1 late reading')]]);
  });
});

describe('a network of several models', () => {
  const sensors = 'sensor,x,y,model\na,0,0,bearing\nb,10,0,range\nc,0,10,tdoa\nd,10,10,range-rate';
  const text = 'time,sensor,reference,value1,value2\n0,a,,0,30\n0,b,,7,\n0,c,b,-2,\n0,d,,36,\n';

  test('cuts each reading to its size, and gives a unit to those that it suits', async () => {
    const [step] = readingsOf(await givenBothWays(text, { model: 'range' }, { units: { value: 'compass' } }, sensors));
    expect(step).toEqual([[[Math.PI / 2, expect.closeTo(Math.PI / 6, 12)]], [[7]], [[-2, 1]], [[36]]]);
    const [other] = readingsOf(await givenBothWays(text, { model: 'range' }, { units: { value: 'km/h' } }, sensors));
    expect(other.slice(1)).toEqual([[[7]], [[-2, 1]], [[10]]]);
  });

  test('is played as it was recorded', async () => {
    const scenario = scenarioOf(text, { model: 'range' }, {}, sensors);
    const { stdout } = await lcdpf(['play', 'it.json'], scratch({ 'it.json': JSON.stringify(scenario) }));
    const world = await streamed(scenario, stdout);
    expect(world.briefings[0].self.parameters.elevation).toBe(1);
    expect(readingsOf(await given(world))).toEqual(readingsOf(await given(await fileWorld(scenario))));
  });
});

test('a kept stream gives the sensors the same again, with its pings, references and odometry', async () => {
  const sensors = 'sensor,x,y,model\na,0,0,toa\nb,10,0,toa\nc,0,10,tdoa';
  const rows = [
    '0,a,,x,-0.000000009',
    '0,b,,x,0.000000002',
    '0,c,a,,2',
    '1500,a,,y,1700000001.500000001',
    '1500,b,,y,1700000001.500000011',
  ];
  const text = `time,sensor,reference,ping,value\n${rows.join('\n')}\n`;
  const folder = scratch({ 'wheels.csv': 'time,distance,turn\n0,0,0\n1000,1,0\n2000,1,0' });
  const recording = { odometry: join(folder, 'wheels.csv'), units: { time: 'ms' } };
  const kept = new KeptRun(false, (write) => write());
  const world = await streamed(scenarioOf('', { model: 'toa' }, recording, sensors), text, (step) =>
    kept.addStep(step, world),
  );
  kept.begin(folder, world);
  const steps = await given(world);
  expect(steps[1][0].odometry.forward).toBe(1);
  expect(await given(await fileWorld(join(folder, RUN_FILES.scenario)))).toEqual(steps);
});

test('`play` moves each ping to the wall clock as a whole, alike for each sensor', SLOW, async () => {
  const text = 'time,sensor,value\n0,b,999.999999991\n0,a,1000.000000012\n1,a,1001.000000003\n1,b,1001.000000001\n';
  const cwd = scratch({ 'it.json': JSON.stringify(scenarioOf(text, { model: 'toa' })) });
  const start = Math.ceil(Date.now() / 1000) + 5;
  const play = async (...flags: string[]) =>
    (await lcdpf(['play', 'it.json', '--speed=4', `--start=${start}`, ...flags], cwd)).stdout.trim().split('\n');
  const [all, own] = await Promise.all([play(), play('--sensor=a')]);
  const rows = [`${start},a,1:0,${start}.000000021`, `${start},b,1:0,${start}`];
  expect(all.slice(1, 4)).toEqual(['time,sensor,ping,value', ...rows]);
  expect(own.slice(2)).toEqual(all.filter((line) => line.includes(',a,')));
});

test.each([
  [{ model: 'tdoa' }, {}, 'sensor,x,y\na,0,0\nb,1,1', 'tdoa needs at least 3 sensors in 2 dimensions'],
  [{ model: 'toa' }, {}, 'sensor,x,y\na,0,0\nb,1,1', 'toa needs at least 3 sensors'],
  [{ model: 'range-rate' }, {}, 'sensor,x,y\na,0,0\nb,1,1', 'range-rate needs at least 3 sensors'],
  [{ model: 'range' }, { units: { value: 'ns' } }, SQUARE, 'ns, which is no unit of range'],
  [{ model: 'bearing', elevation: true }, {}, SQUARE, 'name two columns'],
])('%j with %j is refused', async (measurement, recording, sensors, words) => {
  await expect(fileWorld(scenarioOf('time,sensor,value\n0,a,1', measurement, recording, sensors))).rejects.toThrow(
    words,
  );
});

describe('odometry', () => {
  const READINGS = 'time,sensor,value\n0,a,1\n5,a,1\n';
  const driven = (text: string, recording = {}) => ({
    odometry: join(scratch({ 'o.csv': text }), 'o.csv'),
    ...recording,
  });
  const table = (header: string, times: number[], cells: string) =>
    `${header}\n${times.map((time) => `${time},${cells}`).join('\n')}`;
  const every = (seconds: number, until: number) =>
    Array.from({ length: Math.round(until / seconds) + 1 }, (_, i) => Number((i * seconds).toFixed(1)));
  /** A second on a circle of 2 m at 1 m/s. */
  const ARC = {
    forward: expect.closeTo(2 * Math.sin(0.5), 9),
    left: expect.closeTo(2 - 2 * Math.cos(0.5), 9),
    turn: expect.closeTo(0.5, 9),
  };

  test.each([
    ['time,distance (cm),turn', '40,0.2'],
    ['Time,Speed (km/h),turn rate (deg/s)', `3.6,${90 / Math.PI}`],
  ])('as %s is added up in arcs, from middle to middle', async (header, cells) => {
    const steps = await givenBothWays(READINGS, { model: 'range' }, driven(table(header, every(0.4, 4.8), cells)));
    expect(steps.map((step) => step[3].odometry)).toEqual([undefined, ARC, ARC, ARC, ARC, undefined]);
  });

  test('is left out across a gap or a missing cell', async () => {
    const times = every(0.1, 6).filter((time) => time < 1.7 || time > 2.3);
    const text = table('time,distance,turn', times, '0.1,0.05').replace('\n4.5,0.1', '\n4.5,');
    const steps = await givenBothWays(READINGS, { model: 'range' }, driven(text));
    expect(steps.map((step) => step[0].odometry)).toEqual([undefined, ARC, undefined, ARC, undefined, ARC]);
  });

  test('that spans no step is warned of', async () => {
    const scenario = scenarioOf(READINGS, { model: 'range' }, driven('time,distance,turn\n100,1,0\n101,1,0'));
    for (const world of [await fileWorld(scenario), await streamed(scenario, READINGS)]) {
      await given(world);
      expect(world.notes.join()).toContain('o.csv spans no step');
    }
  });

  test.each([
    ['time,x,y\n0,1,1', {}, 'line 1: odometry needs the columns'],
    ['time,distance,turn\n0,1,1', {}, 'needs rows at two times'],
    ['time,distance,turn\n0,1,1\n1,1,1', { columns: { target: 'sensor' } }, 'the motion of one target'],
  ])('%j is refused with %j', async (text, recording, words) => {
    await expect(fileWorld(scenarioOf(READINGS, { model: 'range' }, driven(text, recording)))).rejects.toThrow(words);
  });
});

describe('createNetwork', () => {
  afterEach(() => vi.restoreAllMocks());
  const sensors = 'sensor,x,y,model\na,0,0,toa\nb,10,0,toa\nc,0,10,tdoa\nd,10,10,toa';
  const scenario = scenarioOf('', { model: 'toa' }, {}, sensors);

  test('gives the sensors what a file does', async () => {
    const step = vi.spyOn(MemoryNetwork.prototype, 'step').mockReturnValue([]);
    const network = await createNetwork(scenario, { odometry: true });
    const readings = [
      { sensor: 'a', value: '1700000000.500000001' },
      { sensor: 'b', value: '1700000000.500000021' },
      { sensor: 'b', value: '1700000000.1', ping: 4 },
      { sensor: 'c', value: 2, reference: 'd' },
    ];
    network.step(readings, { odometry: { distance: 3, turn: 0 } });
    const [a, b, c] = step.mock.calls[1][1];
    expect([a.readings.flat(), b.readings.flat()]).toEqual([
      [0.500000001, 1],
      [0.1, 0, 0.500000021, 1],
    ]);
    expect(c).toMatchObject({
      readings: [[2, 3]],
      references: [[5, 5]],
      time: 0.5,
      odometry: { forward: 3, left: 0, turn: 0 },
    });
  });

  test.each([
    [[{ sensor: 'c', value: 1 }], {}, 'needs another sensor as its reference'],
    [[{ sensor: 'c', value: '1', reference: 'a' }], {}, 'is text'],
    [['a', 'b', 'd'].map((sensor, k) => ({ sensor, value: k / 100 })), {}, 'measurement.speed'],
    [[], { odometry: { distance: 1, turn: 0 } }, 'create the network with odometry: true'],
  ])('refuses %j with %j', async (readings, options, words) => {
    vi.spyOn(MemoryNetwork.prototype, 'step').mockReturnValue([]);
    const network = await createNetwork(scenario);
    expect(() => network.step(readings, options)).toThrow(words);
  });
});

test('two angles are read from the groups of a pattern', async () => {
  const recording = {
    pattern: '(?<time>\\d+) \\+UUDF:(?<az>-?\\d+),(?<el>-?\\d+),"(?<sensor>\\w)"',
    columns: { value: ['az', 'el'] },
    units: { value: 'deg' },
  };
  const [[{ readings }]] = await givenBothWays('0 +UUDF:90,-45,"a"\n', { model: 'bearing' }, recording);
  expect(readings).toEqual([[expect.closeTo(Math.PI / 2), expect.closeTo(-Math.PI / 4)]]);
});

test('arrivals that are dates are read as the same ones in seconds are, across midnight too', async () => {
  const textOf = (times) => `time,sensor\n${times.map((time, k) => `${time},${'abc'[k]}\n`).join('')}`;
  const recording = { columns: { value: 'time' } };
  const dates = ['2025-06-15 23:59:59.998000001', '2025-06-16 00:00:00.004', '2025-06-16T02:00:00.01+02:00'];
  const seconds = ['1750031999.998000001', '1750032000.004', '1750032000.01'];
  const [read, wanted] = [
    await givenBothWays(textOf(dates), SOUND, recording),
    await givenBothWays(textOf(seconds), SOUND, recording),
  ].map((steps) => readingsOf(steps).flat(3));
  expect(wanted.length).toBeGreaterThanOrEqual(3);
  expect(read).toEqual(wanted.map((value) => expect.closeTo(value, 9)));
});
