import { test } from 'vitest';

/** Leaves a test to `npm run test:slow`. */
export const SLOW = { tags: ['slow'] };

/** As `test.each`, for costly cases of one mechanism: `npm test` runs the first few, and `npm run test:slow` the rest. */
export function testFirstOf(cases, count = 1) {
  return (title, body) => {
    test.each(cases.slice(0, count))(title, body);
    test.each(cases.slice(count))(title, SLOW, body);
  };
}
