import { expect, test } from 'vitest';
import { afterPrediction, afterSearch, afterUpdate } from '../../../src/core/estimation/track.js';

const SEARCHING = { name: 'searching', isFirst: false };
const FOUND = afterSearch({ name: 'searching', isFirst: true }, 10, 4, true);
const news = (changes = {}) => ({ step: 100, heard: 4, suspects: 0, isFixed: true, isNarrowed: true, ...changes });

test('a search begins a track, and a later one only notes a new lead', () => {
  expect(FOUND).toEqual({ name: 'tracking', fix: { step: 10, heard: 4, isFirst: true }, foundIn: 10 });
  expect([true, false].map((isNew) => afterSearch(FOUND, 50, 4, isNew).foundIn)).toEqual([50, 10]);
});

test('a track coasts while too few sensors hear the target, and is given up once it is adrift', () => {
  const coasting = afterUpdate(FOUND, news({ isFixed: false }));
  expect([coasting.name, afterUpdate(coasting, news()).name]).toEqual(['coasting', 'tracking']);
  expect([afterPrediction(coasting, 100, false), afterPrediction(coasting, 100, true)]).toEqual([coasting, SEARCHING]);
  expect(afterPrediction(FOUND, 11, true)).toBe(FOUND);
});

test('readings that do not fit end a track at once only after it has coasted', () => {
  const misfit = news({ suspects: 3 });
  expect([afterUpdate({ ...FOUND, name: 'coasting' }, misfit), afterUpdate(FOUND, misfit)]).toEqual([SEARCHING, FOUND]);
});

test('a young fix is redone once many more sensors hear the target', () => {
  expect([12, 100].map((step) => afterUpdate(FOUND, news({ step, heard: 8 })).name)).toEqual(['searching', 'tracking']);
});

test('a sensor with no track takes the one that a sum brings', () => {
  expect([true, false].map((isNarrowed) => afterUpdate(SEARCHING, news({ isNarrowed })).name)).toEqual([
    'tracking',
    'searching',
  ]);
});

test('one reading that does not fit never ends a track', () => {
  expect(afterUpdate({ ...FOUND, name: 'coasting' }, news({ heard: 2, suspects: 1 })).name).toBe('tracking');
});
