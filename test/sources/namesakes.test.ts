import { expect, test } from 'vitest';
import { loadScenario } from '../../src/scenario/load.js';
import { tagFilter } from '../../src/scenario/tag-filter.js';
import { recordingOf } from '../support/files.js';

const [A, B] = ['aaaaaaaaaaaa', 'bbbbbbbbbbbb'];

/** In each of 40 steps, the nodes a and b report the addresses of `heardIn`. Gives each step's readings at a, as `tag value`. */
function tagsOf(id: string, heardIn: (n: number) => string[]) {
  const lines = Array.from({ length: 40 }, (_, n) =>
    heardIn(n).flatMap((mac) =>
      ['a', 'b'].map(
        (node) => `${n} espresense/devices/${id}/${node} {"mac":"${mac}","rssi":${mac === A ? -60 : -80}}\n`,
      ),
    ),
  );
  const recording = recordingOf(lines.flat().join(''), { format: 'espresense' });
  return [...recording.observed()].map(([{ readings, targets }]) =>
    readings.map(([value], i) => `${targets[i]} ${value}`).sort(),
  );
}

test('two devices with one id are never mixed, and the one that stays gets the id back', () => {
  const steps = tagsOf('exp:20', (n) => (n < 3 ? [A] : n < 10 ? [A, B] : [B]));
  expect(steps[4]).toEqual(['exp:20 -60']);
  expect(steps[9]).toEqual([`exp:20/${A} -60`, `exp:20/${B} -80`]);
  expect(steps[39]).toEqual(['exp:20 -80']);
  expect(steps.slice(0, 30).flat()).not.toContain('exp:20 -80');
});

test('a phone that changes its address stays one tag, for the price of one report', () => {
  const steps = tagsOf('apple:1005:9-26', (n) => (n < 10 ? [A] : n === 10 ? [B, A] : [B]));
  expect(new Set(steps.flat().map((text) => text.split(' ')[0]))).toEqual(new Set(['apple:1005:9-26']));
  expect(steps.filter((step) => step.length === 0)).toHaveLength(1);
});

test('an enrolled device may use two addresses at once', () => {
  expect(tagsOf('phone:anna', () => [A, B])[39]).toEqual(['phone:anna -60', 'phone:anna -80']);
});

test('tags.only matches such a tag by either name', () => {
  const wanted = (name) => [A, B].map((mac) => tagFilter(loadScenario({ tags: { only: [name] } }))(`exp:20/${mac}`));
  expect([wanted('exp:20'), wanted(`exp:20/${B}`)]).toEqual([
    [true, true],
    [false, true],
  ]);
});
