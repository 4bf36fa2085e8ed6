import { defineConfig } from 'vitest/config';

// Verbose, so that a skipped check is seen.
export default defineConfig({
  test: { include: ['test/slow/*.test.ts'], fileParallelism: false, testTimeout: 600_000, reporters: ['verbose'] },
});
