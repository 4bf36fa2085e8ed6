import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/browser/**', 'test/slow/**'],
    // No test is timed. These only end one that hangs.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: '100%',
    // The tests start hundreds of processes, and each would load these certificates for nothing.
    env: { NODE_EXTRA_CA_CERTS: '' },
  },
});
