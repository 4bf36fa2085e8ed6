import { expect, test } from 'vitest';
import {
  ALARM,
  BAD_RECORD,
  DivergenceTest,
  doubtOfAll,
  FadeTest,
  IntegrityMonitor,
  MOST_DEFICIT,
  protectionFactor,
  quorumMargin,
  RECORD_STEPS,
} from '../../../src/core/estimation/integrity.js';
import { randomStream } from '../../../src/core/math/random.js';
import { times } from '../../support/estimation.js';

const SOUND = { isCoasting: false, isPlausible: true, hasRival: false };

function vote(monitor, margin) {
  monitor.count(margin);
  return monitor.doubt(SOUND);
}

test.each([
  [2, 0, 2, true],
  [2, 0, 3, false],
  [3, 1, 2, false],
  [4, 1, 2, true],
  [4, 1, 3, false],
  [9, 3, 2, true],
  [9, 4, 2, false],
])('of %i sensors %i are suspect in %i dimensions, so there is a quorum: %s', (heard, suspects, dimensions, wins) => {
  expect(quorumMargin(heard, suspects, dimensions) > 0).toBe(wins);
});

test.each([
  [{}, 0, undefined],
  [{ hasRival: true }, 0, 'rival'],
  [{ hasRival: true }, -9, 'misfit'],
  [{ isPlausible: false, hasRival: true }, -9, 'implausible'],
  [{ isCoasting: true, isPlausible: false }, -9, 'coasting'],
])('%j with a margin of %d is in doubt as %s', (symptoms, margin, doubt) => {
  const monitor = new IntegrityMonitor();
  monitor.count(margin);
  expect(monitor.doubt({ ...SOUND, ...symptoms })).toBe(doubt);
});

test('lost votes add up, and won ones are not saved up', () => {
  const monitor = new IntegrityMonitor();
  times(100, () => vote(monitor, 5));
  const steps = times(3, () => [vote(monitor, -0.9 * (ALARM / 3)), monitor.isSlipping]);
  expect(steps).toEqual([
    [undefined, false],
    [undefined, true],
    [undefined, true],
  ]);
  expect(vote(monitor, -ALARM)).toBe('misfit');
  expect([vote(monitor, 0.1), monitor.isSlipping]).toEqual(['misfit', false]);
});

test('trust is earned back within a window, however badly a vote was lost', () => {
  const monitor = new IntegrityMonitor();
  vote(monitor, -1e6);
  const doubts = times(MOST_DEFICIT, () => vote(monitor, 1));
  expect([doubts[MOST_DEFICIT / 2], doubts.at(-1)]).toEqual(['misfit', undefined]);
});

test.each([
  [{ isPlausible: false }, 'misfit'],
  [{ hasRival: true }, undefined],
  [{ isCoasting: true }, undefined],
])('a long record of %j leaves a doubt of %s, which fades', (symptoms, doubt) => {
  const monitor = new IntegrityMonitor();
  times(4 * BAD_RECORD * RECORD_STEPS, () => monitor.doubt({ ...SOUND, ...symptoms }));
  const later = times(2 * RECORD_STEPS, () => monitor.doubt(SOUND));
  expect([later[10], later.at(-1)]).toEqual([doubt, undefined]);
});

test('a search is called for at once if all disagree, and soon if one does', () => {
  expect(new DivergenceTest().isMet(4, 4)).toBe(true);
  const divergence = new DivergenceTest();
  times(100, () => divergence.isMet(0, 6));
  const steps = times(3 * ALARM, () => [divergence.isMet(1, 6), divergence.isRising]);
  expect([steps[0], steps[1], steps.at(-1)]).toEqual([
    [false, false],
    [false, true],
    [true, true],
  ]);
  // In a large network few sensors are near enough to notice.
  expect(new DivergenceTest().isMet(2 * ALARM, 1000)).toBe(true);
});

test('suspects that a search left are put up with for a while, and not once they have gone', () => {
  const divergence = new DivergenceTest();
  divergence.isMet(9, 9);
  divergence.restart(3);
  const wait = times(RECORD_STEPS, () => divergence.isMet(3, 9)).indexOf(true);
  expect(wait).toBeGreaterThan(MOST_DEFICIT);
  divergence.restart(6);
  expect([divergence.isMet(0, 9), divergence.isMet(6, 9)]).toEqual([false, true]);
});

test.each([4, 9, 25])('with %i sensors, outliers by chance seldom call for a search', (sensors) => {
  const [divergence, random] = [new DivergenceTest(), randomStream('alarms', sensors)];
  let alarms = 0;
  for (let step = 0; step < 10000; step++) {
    const suspects = times(sensors, () => random.uniform()).filter((draw) => draw < 0.02).length;
    if (!divergence.isMet(suspects, sensors)) continue;
    alarms++;
    divergence.restart(suspects);
  }
  expect(alarms).toBeLessThan(50);
});

test.each([
  [0, 4, false],
  [1, 1, true],
  [1, 2, true],
  [1, 3, false],
  [2, 9, true],
  [3, 100, false],
  [20, 100, true],
])('the doubt of %i among %i sensors is shared: %s', (raised, sensors, isShared) => {
  const doubts = times(sensors, (i) => (i < raised ? 'misfit' : undefined)).reverse();
  expect(doubtOfAll(doubts)).toBe(isShared ? 'misfit' : undefined);
});

test('readings that thin out are a fade, but not those that come in bursts or at random', () => {
  const firstAlarm = (counts) => {
    const fade = new FadeTest();
    return counts.findIndex((fresh) => {
      fade.count(fresh, 8);
      return fade.isMet;
    });
  };
  const random = randomStream('fade');
  expect(firstAlarm([...times(60, () => 6), ...times(10, () => 1)])).toBe(62);
  expect(firstAlarm(times(300, (n) => (n % 5 === 4 ? 8 : 0)))).toBe(-1);
  expect(firstAlarm(times(300, () => times(8, () => random.uniform() < 0.3).filter(Boolean).length))).toBe(-1);
});

test('with one sensor to spare, a short misfit is remembered, and with three it is not', () => {
  const doubtAfter = (spare) => {
    const monitor = new IntegrityMonitor();
    const margins = [...times(20, () => -1), ...times(40, () => 1.5)];
    return margins.map((margin) => monitor.count(margin) ?? monitor.doubt({ ...SOUND, spare })).at(-1);
  };
  expect([1, 3].map(doubtAfter)).toEqual(['misfit', undefined]);
});

test.each([
  [1, 1, 'misfit'],
  [3, 1, undefined],
  [0, 1, undefined],
  [1, 2, undefined],
])('a track that jumps after %i sensors disagreed, with %i to spare, has the doubt %s', (suspects, spare, doubt) => {
  const monitor = new IntegrityMonitor();
  for (let step = 0; step < 10; step++) monitor.noteTrack(false, suspects, spare);
  monitor.noteTrack(true, 0, spare);
  expect(monitor.doubt({ ...SOUND, spare })).toBe(doubt);
});

test('the ellipse widens where many readings are unsound, the rest have errors that last, and few are to spare', () => {
  expect(protectionFactor({ soundness: 0.7, correlated: 1 }, 3)).toBeGreaterThan(4 ** 2);
  expect(protectionFactor({ soundness: 0.7, correlated: 1 }, 20)).toBeLessThan(1.5);
  expect(protectionFactor({ soundness: 0.8, correlated: 0.2 }, 3)).toBeLessThan(1.2);
  expect(protectionFactor({ soundness: 0.97, correlated: 1 }, 2)).toBeLessThan(1.01);
});
