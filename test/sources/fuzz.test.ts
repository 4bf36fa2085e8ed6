import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { InputError } from '../../src/errors.js';
import { listKeys } from '../../src/scenario/keys.js';
import { loadScenario, parseSetting, parseSweep } from '../../src/scenario/load.js';
import { readPaths } from '../../src/sources/files/paths.js';
import { readSensors } from '../../src/sources/files/sensors.js';
import { allReadings, firstStep, recordingOf, save } from '../support/files.js';

const RUNS = { seed: 1, numRuns: 200 };
vi.setConfig({ testTimeout: 60_000 });

const splinter = fc.oneof(
  fc.constantFrom(...',;\t\n\r"\' #:-.[]{}&*!|>%?\0\uFEFF', '1e999', '__proto__', '&a ', '*a', '!!set ', '13/13/13'),
  fc.string({ unit: 'binary', maxLength: 3 }),
);

/** A good file with a few slips in it, which reaches further into a reader than noise does; or noise. */
function damaged(text: string): fc.Arbitrary<string | Uint8Array> {
  const slips = fc.array(fc.tuple(fc.nat(text.length), fc.nat(3), splinter), { minLength: 1, maxLength: 3 });
  const edited = slips.map((all) =>
    all.reduce((file, [at, cut, put]) => file.slice(0, at) + put + file.slice(at + cut), text),
  );
  return fc.oneof({ arbitrary: edited, weight: 9 }, { arbitrary: fc.uint8Array(), weight: 1 });
}

function readsOrRefuses<Input>(inputs: fc.Arbitrary<Input>, read: (input: Input) => unknown): void {
  const property = fc.property(inputs, (input) => {
    try {
      read(input);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  fc.assert(property, RUNS);
}

function expectFinite(numbers: readonly number[]): void {
  expect(numbers.filter((value) => !Number.isFinite(value))).toEqual([]);
}

test('a damaged scenario is read or refused', () => {
  const text = 'seed: 2\nfilter:\n  name: cpf\nfaults:\n  crashes: [{sensor: s01, step: 5}]\nprior: {mean: [1, 2]}\n';
  readsOrRefuses(damaged(text), (content) => loadScenario(save('scenario.yaml', content)));
});

test('any value for any key is read or refused', () => {
  const key = fc.constantFrom(...listKeys().map(([dotted]) => dotted));
  const value = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true, maxDepth: 2 });
  readsOrRefuses(fc.array(fc.tuple(key, value), { maxLength: 2 }), (overrides) => loadScenario(undefined, overrides));
});

test('a damaged option is read or refused', () => {
  const option = damaged('faults.crashes=[{sensor: s01, step: 5}]').map(String);
  readsOrRefuses(option, (text) => loadScenario(undefined, [parseSetting(text)]));
  readsOrRefuses(option, parseSweep);
});

test('damaged sensors and paths give finite numbers or are refused', () => {
  const scenario = loadScenario({ network: { sensors: save('table.csv', ''), paths: save('table.csv', '') } });
  readsOrRefuses(damaged('sensor,x,y,sigma,model\na,0,1.5,0.1,range\nb,2,3,,own.js\n'), (content) => {
    save('table.csv', content);
    expectFinite(readSensors(scenario).sensors.flatMap((row) => [...row.position, ...Object.values(row.parameters)]));
  });
  readsOrRefuses(damaged('time,sensor,x,y\n0,a,0,1.5\n2,a,2,3\n'), (content) => {
    save('table.csv', content);
    expectFinite(readPaths(scenario, ['a']).at(0, 1) ?? []);
  });
});

test('a damaged recording gives finite numbers or is refused', () => {
  const text = 'time;sensor;value;x;y\n31/01/2024 9:42:24,5;a;1,5;0;0\n31/01/2024 9:42:26;b;2,125;1;1\n';
  readsOrRefuses(damaged(text), (content) => {
    const recording = recordingOf(content, { truth: save('truth.csv', content) });
    expectFinite([
      recording.steps,
      recording.startTime,
      ...firstStep(recording)
        .map(({ readings }) => readings)
        .flat(2),
      ...(recording.truthsAt(1).get('') ?? []),
    ]);
  });
});

test('any readings come back, whatever their order, separator, quotes and decimal mark', () => {
  const row = fc.tuple(fc.nat(5000), fc.nat(1), fc.integer({ min: -999_999, max: 999_999 }));
  const spelling = fc.constantFrom(',.', ';.', ';,', '\t.', '\t,', '|.', ' .');
  const property = fc.property(
    fc.array(row, { minLength: 1 }),
    spelling,
    fc.boolean(),
    (rows, [separator, mark], quoted) => {
      const cells = rows.map(([ms, sensor, cents]) => [(ms / 1000).toFixed(4), 'ab'[sensor], (cents / 100).toFixed(2)]);
      const lines = [['time', 'sensor', 'value'], ...cells].map((line) =>
        line.map((cell) => (quoted ? `"${cell}"` : cell)),
      );
      const recording = recordingOf(lines.map((line) => line.join(separator).replaceAll('.', mark)).join('\n'));

      const sorted = rows.toSorted((a, b) => a[0] - b[0] || a[2] - b[2]);
      const expected: number[][][][] = [];
      for (const [ms, sensor, cents] of sorted) {
        const step = Math.floor((ms - sorted[0][0]) / 1000);
        while (expected.length <= step) expected.push([[], []]);
        expected[step][sensor].push([cents / 100]);
      }
      expect(allReadings(recording)).toEqual(expected);
    },
  );
  fc.assert(property, RUNS);
});
