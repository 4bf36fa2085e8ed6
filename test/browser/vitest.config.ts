import { defineConfig } from 'vitest/config';

// One file at a time, since each starts a Chromium of its own.
export default defineConfig({
  test: { include: ['test/browser/**/*.test.ts'], fileParallelism: false, testTimeout: 180_000, hookTimeout: 180_000 },
});
