import { defineConfig } from 'vitest/config';
import { FROM_BUILD } from '../../vitest.config.js';

// Verbose, so that a skipped check is seen.
export default defineConfig({
  test: {
    ...FROM_BUILD,
    include: ['test/slow/*.test.ts'],
    fileParallelism: false,
    testTimeout: 600_000,
    // Deleting an installed package can take long.
    hookTimeout: 60_000,
    reporters: ['verbose'],
  },
});
