import { expect, test } from 'vitest';
import { ZoneFollower } from '../../../src/results/score/zones.js';

const box = (name, left, right, top = 4) => ({
  name,
  corners: [
    [left, 0],
    [right, 0],
    [right, top],
    [left, top],
  ],
});
const ROOMS = [box('west', 0, 4), box('east', 4, 8), box('desk', 7, 8, 1)];

function followed(xs: number[], { sigma = 0.5, y = 2, step = 1 } = {}) {
  const follower = new ZoneFollower(ROOMS, step);
  return xs.map((x) =>
    follower.follow({
      mean: [x, y],
      covariance: [
        [sigma ** 2, 0],
        [0, sigma ** 2],
      ],
    }),
  );
}

test('a wobble across a wall changes nothing, and a clear move does at once', () => {
  expect(followed([3.8, 4.2, 3.9, 4.2, 3.8, 5, 3.8])).toEqual([...Array(5).fill('west'), 'east', 'east']);
});

test('a slight lead wins if it lasts, after as many seconds whatever the step', () => {
  const seconds = (step) => step * followed([3, ...Array(100).fill(4.1)], { step }).indexOf('east');
  expect(seconds(1)).toBeGreaterThan(2);
  expect(Math.abs(seconds(0.1) - seconds(1))).toBeLessThan(1);
});

test('outside all zones there is none, and the smallest of two counts', () => {
  expect(followed([-2, 2, 7.5, 12], { sigma: 0.1, y: 0.5 })).toEqual([null, 'west', 'desk', null]);
});

test('an ellipse that is wider than the zones keeps the zone of its mean', () => {
  expect(followed([2, 2, 2], { sigma: 50 })).toEqual(['west', 'west', 'west']);
});

test('a wide ellipse does not hold a clear move back', () => {
  expect(followed([2, 5], { sigma: 3 })).toEqual(['west', 'east']);
});

test('a wide ellipse does not keep a target outside once its mean is back in a zone', () => {
  expect(followed([-9, ...Array(20).fill(2)], { sigma: 10 }).at(-1)).toBe('west');
});
