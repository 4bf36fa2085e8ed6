import { expect, test } from 'vitest';
import { airSecondsOf, packetsOf, RADIOS } from '../../src/wire/radios.js';
import { json, sets } from '../support/cli.js';
import { SLOW } from '../support/tiers.js';

test.each([
  // The longest packet is 133 bytes with its preamble, at 250 kb/s.
  ['ieee-802.15.4', 116, (133 * 8) / 250],
  // The longest advertisement is 47 bytes at 1 Mb/s, on three channels.
  ['ble', 27, (3 * 47 * 8) / 1000],
  // 136 symbols of 1017.63 ns, 21 header bits of 1025.64 ns, and 127 bytes with 192 bits of parity at 128.21 ns a bit.
  ['uwb', 116, (136 * 1017.63 + 21 * 1025.64 + (127 * 8 + 192) * 128.21) / 1e6],
  ['uwb', 13, 0.191],
  ['uwb', 54, 0.239],
  // 12.25 symbols of preamble and 43 of payload, of 1.024 ms each, for these and LoRaWAN's 13 bytes.
  ['lora', 7, 56.576],
])('%s sends %i bytes in %f ms', (name, bytes, milliseconds) => {
  expect((1000 * airSecondsOf(RADIOS[name], bytes)) / milliseconds).toBeCloseTo(1, 2);
  expect(packetsOf(RADIOS[name], bytes)).toBe(1);
});

test('a long frame is cut into packets, each with its own overhead and a fragment’s header', () => {
  const radio = RADIOS['ieee-802.15.4'];
  expect([116, 117, 223, 224].map((bytes) => packetsOf(radio, bytes))).toEqual([1, 2, 2, 3]);
  expect(airSecondsOf(radio, 233)).toBeCloseTo(32e-6 * (233 + 3 * 17 + 4 + 5 + 5), 12);
});

test('every fragment but the last carries a multiple of 8 bytes', () => {
  // 112 and 104 bytes, and at most 111 in the last. An advertisement carries 16, and at most 22 in the last.
  expect([327, 328].map((bytes) => packetsOf(RADIOS['ieee-802.15.4'], bytes))).toEqual([3, 4]);
  expect([38, 39, 54, 55].map((bytes) => packetsOf(RADIOS.ble, bytes))).toEqual([2, 3, 3, 4]);
  expect(airSecondsOf(RADIOS.ble, 55)).toBeCloseTo(3 * 8e-6 * (55 + 4 * 20 + 4 + 3 * 5), 12);
});

test(
  'a run and a study give the shortest step that LoRa allows, and a study says that it ignores delay',
  SLOW,
  async () => {
    const settings = sets({ radio: 'lora', steps: 3, 'filter.name': 'lean', 'faults.delay': 0.1 });
    const { notices, traffic } = await json(['run', '--in-process', ...settings]);
    const shortest = `is ${Number((100 * traffic.busiest.airSecondsPerStep).toPrecision(2))} s`;
    expect(notices).toEqual([expect.stringContaining(shortest)]);
    const { results } = await json(['study', '--runs', '1', ...settings]);
    expect(results[0].notices).toEqual([
      expect.stringContaining(shortest),
      expect.stringContaining('delay has no effect'),
    ]);
  },
);
