import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import type { Figure } from '../../../src/report/figures/figure.js';
import { placeLabels } from '../../../src/report/figures/labels.js';
import { looksOf } from '../../../src/report/figures/looks.js';
import { figureSvg } from '../../../src/report/figures/svg.js';
import { figureCsv } from '../../../src/report/page/study-page.js';

const SWEEP: Figure = {
  name: 'sweep',
  title: 'A <b>sweep</b> & more',
  caption: 'Kept runs.',
  x: { label: 'Particles' },
  y: { label: 'ARMSE (m)' },
  style: 'sweep',
  series: [
    {
      label: '=mine</svg>',
      points: [
        { x: 2, y: null, runs: 10, lostRuns: 10 },
        { x: 4, y: 0.5, low: 0.4, high: 0.6, runs: 10, lostRuns: 3 },
        { x: 8, y: 0.25, runs: 1, lostRuns: 0 },
      ],
    },
  ],
  levels: [{ label: 'bound', y: 0.1 }],
};

function textsOf(figure: Figure): string[] {
  const svg = new DOMParser().parseFromString(figureSvg(figure, [], 800, true), 'image/svg+xml');
  return [...svg.querySelectorAll('text')].map((text) => text.textContent);
}

test('a figure holds its title, units, legend and lost runs as text', () => {
  expect(textsOf(SWEEP)).toEqual(
    expect.arrayContaining([
      'A <b>sweep</b> & more',
      'ARMSE (m)',
      'Particles',
      'bound',
      '=mine</svg>: 13 of 21 runs lost; all lost at 2',
      'all 10 lost',
      '3/10 lost',
      'Kept runs. One kept run gives no interval.',
    ]),
  );
});

test.each(['curve', 'sweep', 'scatter'] as const)('a %s whose runs were all lost says so', (style) => {
  const series = [{ label: 'f', points: [{ x: 1, y: null, runs: 4, lostRuns: 4 }] }];
  const figure = { ...SWEEP, style, series, levels: [] };
  expect(textsOf(figure)).toContain('f: 4 of 4 runs lost, so nothing to draw');
  expect(figureSvg(figure, [], 360)).not.toMatch(/NaN|Infinity|undefined/);
});

test('a long curve is thinned, says so, and is whole in its CSV file', () => {
  const points = Array.from({ length: 3000 }, (_, i) => ({ x: i + 1, y: 1, runs: 1, lostRuns: 0 }));
  const figure: Figure = { ...SWEEP, style: 'curve', series: [{ label: 'f', points }], levels: [] };
  expect(textsOf(figure).join(' ')).toContain('Thinned to one point in 3');
  expect(figureCsv(figure).trimEnd().split('\n')).toHaveLength(3001);
});

test('a mark means one filter in every figure, and bars at one x stand apart', () => {
  const filters = ['lean', 'cpf', 'lc-dpf'];
  const looksFor = (...used) =>
    looksOf({ ...SWEEP, series: used.map((filter) => ({ ...SWEEP.series[0], filter })) }, filters);
  const [few, many] = [looksFor('cpf', 'lc-dpf'), looksFor('lean', 'lean', 'cpf', 'cpf', 'lc-dpf')];
  expect([many[2].mark, many[4].mark]).toEqual(few.map(({ mark }) => mark));
  expect(new Set(many.map(({ mark }) => mark.symbol)).size).toBe(3);
  expect(many[0].mark.symbol).toBe(many[1].mark.symbol);
  expect(new Set(many.map(({ mark }) => mark.fill)).size).toBe(5);
  expect(many[0].line).not.toEqual(many[1].line);
  expect(new Set(many.map(({ dx }) => dx)).size).toBe(5);
});

test('the CSV file has every point and level, and no formula', () => {
  expect(figureCsv(SWEEP).split('\n')).toEqual([
    'series,Particles,ARMSE (m),low,high,runs,lostRuns',
    "'=mine</svg>,2,,,,10,10",
    "'=mine</svg>,4,0.5,0.4,0.6,10,3",
    "'=mine</svg>,8,0.25,,,1,0",
    'bound,,0.1,,,,',
    '',
  ]);
});

test('labels of one point get places of their own, inside the frame', () => {
  const labels = ['one', 'two', 'three'].map((text) => ({ text, x: 495, y: 100 }));
  const placements = placeLabels(labels, { left: 0, right: 500, top: 0, bottom: 200 }, []);
  expect(placements.map((placement) => Math.sign(placement?.dx ?? 0))).toEqual([-1, -1, -1]);
  expect(new Set(placements.map((placement) => placement?.dy)).size).toBe(3);
});
