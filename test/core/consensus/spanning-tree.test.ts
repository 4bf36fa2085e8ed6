// The tree alone, driven by a script: no filter, no sum and no frames.

import { expect, test } from 'vitest';
import { SpanningTree } from '../../../src/core/consensus/spanning-tree.js';

/** Three by three, with the root in the middle. */
const GRID = [
  [1, 3],
  [0, 2, 4],
  [1, 5],
  [0, 4, 6],
  [1, 3, 5, 7],
  [2, 4, 8],
  [3, 7],
  [4, 6, 8],
  [5, 7],
];
const ROOT = 4;
const SET_UP_ROUNDS = 5;
/** Time to notice, to wait out a parent that is shunned, and for word to cross the grid. */
const HEALING_STEPS = 20;

type Carries = (from: number, to: number) => boolean;
const without =
  (sensor: number): Carries =>
  (from, to) =>
    from !== sensor && to !== sensor;

function grown() {
  const fresh = (k: number) => new SpanningTree(k, GRID[k], k === ROOT ? 0 : 1);
  const trees = GRID.map((_, k) => fresh(k));
  const growing = trees.map((tree) => tree.grow(SET_UP_ROUNDS));
  let said = growing.map((each) => each.next().value);
  while (said[0]) said = growing.map((each, k) => each.next(GRID[k].map((other) => said[other])).value);
  let step = 0;

  function takeStep(carries: Carries) {
    step++;
    const notes = trees.map((tree) => tree.beginStep(step));
    const partners = trees.map(({ parent, children }) => (parent < 0 ? children : [...children, parent]));
    const reaches = (from, to, sentTo = []) => carries(from, to) && sentTo.includes(GRID[from].indexOf(to));
    for (const [k, tree] of trees.entries()) {
      for (const n of partners[k]) tree.hear(n, 1, Number(reaches(GRID[k][n], k, partners[GRID[k][n]])));
      for (const [n, other] of GRID[k].entries())
        if (reaches(other, k, notes[other]?.to)) tree.hearNote(n, notes[other].place, notes[other].probes);
    }
  }

  /** The top of a sensor's branch, by links that both ends agree on and that work both ways. */
  function topOf(k: number, carries: Carries): number {
    const parent = GRID[k][trees[k].parent];
    const isHeld =
      trees[parent]?.children.includes(GRID[parent].indexOf(k)) && carries(k, parent) && carries(parent, k);
    return isHeld ? topOf(parent, carries) : k;
  }

  return {
    trees,
    /** The number of separate trees in each of so many steps. */
    run: (steps: number, carries: Carries = () => true) =>
      Array.from({ length: steps }, () => {
        takeStep(carries);
        return new Set(GRID.map((_, k) => topOf(k, carries))).size;
      }),
    restart(k: number) {
      trees[k] = fresh(k);
      trees[k].joinLate(step + 1);
    },
  };
}

const stepsToHeal = (counts: number[]) => counts.findLastIndex((count) => count > 1) + 1;

test('set-up grows one tree from the root, and it stays', () => {
  const { run, trees } = grown();
  expect(stepsToHeal(run(30))).toBe(0);
  expect(trees.map(({ place }) => place.depth)).toEqual([2, 1, 2, 1, 0, 1, 2, 1, 2]);
});

test('without the root the rest make one tree', () => {
  expect(grown().run(HEALING_STEPS, without(ROOT)).at(-1)).toBe(2);
});

test('each side of a split makes a tree, and they join when it ends', () => {
  const { run } = grown();
  expect(run(HEALING_STEPS, (from, to) => from < 3 === to < 3).at(-1)).toBe(2);
  expect(stepsToHeal(run(60))).toBeLessThan(HEALING_STEPS);
});

test.each(['restarts', 'is cut off'])('a root that %s six times is taken back as fast each time', (how) => {
  const { restart, run } = grown();
  run(10);
  const healing = Array.from({ length: 6 }, () => {
    run(4, without(ROOT));
    if (how === 'restarts') restart(ROOT);
    return stepsToHeal(run(296));
  });
  expect(healing[0]).toBeGreaterThan(0);
  expect(healing[0]).toBeLessThan(HEALING_STEPS);
  expect(Math.max(...healing)).toBe(healing[0]);
});

test('a link that works one way only is tried ever more rarely', () => {
  const counts = grown().run(1000, (from, to) => !(from === 1 && to === ROOT));
  expect(counts.slice(500).filter((count) => count > 1).length).toBeLessThan(HEALING_STEPS);
});
