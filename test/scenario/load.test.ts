import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/scenario/limits.js';
import { loadScenario, parseSetting, parseSweep, scenarioText } from '../../src/scenario/load.js';
import type { Scenario } from '../../src/scenario/plan/defaults.js';
import { folder, refusal, save } from '../support/files.js';

const load = (content: string | Uint8Array, ...settings: string[]): Scenario =>
  loadScenario(save('scenario.yaml', content), settings.map(parseSetting));

describe('a scenario file', () => {
  const clean = 'measurement:\n  model: range\n  sigma: 0.5\nfilter:\n  guards: false\n';

  test.each<[string, string | Uint8Array]>([
    ['a byte-order mark and Windows line ends', `\uFEFF${clean.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\uFEFF${clean}`, 'utf16le')],
    ['a comment in a code page', Buffer.from(`# Küche\n${clean}`, 'latin1')],
    ['a code fence and no-break spaces', `\`\`\`yaml\n${clean.replaceAll(' ', '\u00A0')}\`\`\`\n`],
    ['other letter cases and a quoted number', 'Measurement: {Model: Range, SIGMA: "0.5"}\nfilter: {guards: No}'],
    ['an empty section and a null', `${clean}faults:\nsteps: null\n`],
    [
      'JSON',
      '// mine\n{"$schema": "s.json",\n\t"measurement": {"model": "range", "sigma": 0.5}, "filter": {"guards": false}}',
    ],
  ])('reads the same with %s', (_, content) => {
    expect(load(content)).toEqual(load(clean));
  });

  test.each([
    ['seed: 1\nfilter:\n  degree: 30', 'line 3: filter.degree is 30: the most is 12'],
    ['measurement:\n  sigma: 0', 'line 2: measurement.sigma is 0: it must be above 0'],
    ['measurement:\n  sigma: 0,5', 'line 2: measurement.sigma is "0,5": expected a number above 0. Write numbers with'],
    ['measurement:\n  sigma:', 'line 2: measurement.sigma is empty: expected a number above 0'],
    ['filter:\n  particels: 9', 'line 2: filter.particels is not a known key. Did you mean filter.particles?'],
    ['particles: 9', 'line 1: particles is not a known key. Did you mean filter.particles?'],
    ['consensus: {method: chebychev}', 'Did you mean chebyshev?'],
    ['measurement: {model: rsi}', 'or the path of a .js module. Did you mean rssi?'],
    [
      'faults:\n  crashes:\n    - {sensor: s01, step: 1}\n    - {sensor: s02}',
      'line 4: faults.crashes.1.step is missing',
    ],
    ['seed: 1\nSeed: 2', 'line 2: seed is given twice'],
    ['filter:\n\tdegree: 2', 'line 2: not valid YAML or JSON: Tabs'],
    ['seed: 1\n---\nseed: 2', 'line 2: not valid YAML or JSON: a second document'],
    ['motion: {parameters: {__proto__: {a: 1}}}', 'line 1: motion.parameters.__proto__ is not allowed'],
    ['time,sensor,value', 'expected keys with values'],
  ])('refuses %j', (content, message) => {
    const refused = refusal(() => load(content));
    expect(refused).toMatch(/^scenario\.yaml/);
    expect(refused).toContain(message);
  });

  test('is refused past a limit', () => {
    const nested = (depth: number): string => `motion: {parameters: {a: ${'['.repeat(depth)}${']'.repeat(depth)}}}`;
    const doublings = Array.from({ length: 25 }, (_, i) => `k${i + 1}: &a${i + 1} [*a${i}, *a${i}]`);
    expect(refusal(() => load(nested(LIMITS.nesting)))).toContain('nested too deep');
    expect(refusal(() => load(nested(5000)))).toContain('nested too deep');
    expect(refusal(() => load('a: &a [*a]'))).toContain('too many YAML aliases');
    expect(refusal(() => load(['k0: &a0 1', ...doublings].join('\n')))).toContain('too many YAML aliases');
    expect(refusal(() => load('#'.repeat(LIMITS.scenarioBytes + 1)))).toContain(`the most is ${LIMITS.scenarioBytes}`);
  });

  test('that cannot be read says why', () => {
    expect(refusal(() => loadScenario(join(folder, 'none.yaml')))).toBe('cannot read none.yaml: no such file');
    expect(refusal(() => loadScenario(folder))).toContain('it is a folder');
    expect(refusal(() => load(Buffer.from('network: {sensors: Küche.csv}', 'latin1')))).toContain(
      'save the file as UTF-8',
    );
  });

  test('has paths relative to itself, and overrides relative to the working directory', () => {
    const content =
      'network: {sensors: s.csv}\nmeasurement: {model: ./m.js}\nrecording: {readings: r.csv, truth: t.csv}';
    const { network, measurement, recording, motion } = load(content, 'recording.truth=other.csv');
    expect([network.sensors, measurement.model]).toEqual([join(folder, 's.csv'), join(folder, 'm.js')]);
    expect([recording?.readings, recording?.truth]).toEqual([join(folder, 'r.csv'), resolve('other.csv')]);
    expect(motion.model).toBe('auto');
  });

  test('keeps ids as typed, and loads again from its resolved form', () => {
    const scenario = load(
      'measurement: {model: range}\nnetwork: {sensors: s.csv}\nrecording: {readings: r.csv, columns: {time: 1, sensors: {007: 2}}}\n' +
        'faults: {crashes: [{sensor: 000000000101, step: 5}], partitions: [{sensors: [105, 1e3], step: 2}]}',
    );
    expect(scenario.faults.crashes[0].sensor).toBe('000000000101');
    expect(scenario.faults.partitions[0].sensors).toEqual(['105', '1e3']);
    expect(scenario.recording?.columns?.sensors).toEqual({ '007': 2 });
    expect(load(scenarioText(scenario))).toEqual(scenario);
    expect(load(scenarioText(loadScenario(undefined)))).toEqual(loadScenario(undefined));
  });
});

describe('overrides', () => {
  test('set, reach into lists and restore defaults', () => {
    const content = 'filter: {degree: 2}\nfaults: {crashes: [{sensor: s01, step: 5}]}';
    const scenario = load(content, 'seed=0', 'filter.degree=null', 'faults.crashes.0.step=7', 'recording.truth=null');
    expect([scenario.seed, scenario.filter.degree, scenario.faults.crashes[0].step]).toEqual([0, 6, 7]);
    expect(scenario.recording).toBeUndefined();
  });

  test('leave the objects that they are given alone', () => {
    const source = Object.freeze({ filter: Object.freeze({ degree: 2 }) });
    const motion = Object.freeze({ sigma: 1 });
    const scenario = loadScenario(source, [
      ['filter.degree', 3],
      ['motion', motion],
      ['motion.sigma', 2],
    ]);
    expect([scenario.filter.degree, scenario.motion.sigma]).toEqual([3, 2]);
  });

  test('are not blamed on the file', () => {
    expect(refusal(() => load('filter: {degree: 2}', 'filter.degree=30'))).toBe('filter.degree is 30: the most is 12');
    expect(refusal(() => load('seed: 1', 'filtre.degree=3'))).toBe('filtre is not a known key. Did you mean filter?');
    expect(refusal(() => load('seed: 1', 'seed.x=3'))).toBe('seed.x cannot be set: seed is 1');
  });

  test('cannot reach a prototype', () => {
    expect(refusal(() => loadScenario(undefined, [['__proto__.polluted', 1]]))).toContain('not allowed');
    expect(refusal(() => loadScenario(undefined, [['constructor.prototype.polluted', 1]]))).toContain(
      'not a known key',
    );
    expect(refusal(() => loadScenario(JSON.parse('{"__proto__": {"seed": 2}}')))).toContain('not allowed');
    expect({}).not.toHaveProperty('polluted');
  });

  test('are parsed as YAML', () => {
    expect(parseSetting('faults.crashes=[{sensor: 0101, step: 5}]')).toEqual([
      'faults.crashes',
      [{ sensor: '0101', step: 5 }],
    ]);
    expect(parseSweep('filter.degree=2,4, 6')).toEqual(['filter.degree', [2, 4, 6]]);
    expect(parseSweep('prior.mean=[0,1],[2,3]')).toEqual([
      'prior.mean',
      [
        [0, 1],
        [2, 3],
      ],
    ]);
    expect(refusal(() => parseSetting('seed'))).toContain('expected KEY=VALUE');
    expect(refusal(() => parseSweep('seed=[1'))).toContain('not valid YAML');
  });
});
