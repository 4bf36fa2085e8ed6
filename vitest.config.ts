import { defineConfig } from 'vitest/config';

/** Tests import `src`, and get its build. Node runs that as it is, which is much faster than code that Vitest has rewritten. */
export const FROM_BUILD = {
  alias: [{ find: /^(?:\.\.\/)+(src|coordinator|sensor-node)\//, replacement: `${import.meta.dirname}/dist/$1/` }],
  server: { deps: { external: [/\/dist\//] } },
};

export default defineConfig({
  test: {
    ...FROM_BUILD,
    include: ['test/**/*.test.ts'],
    exclude: ['test/browser/**', 'test/slow/**'],
    // No test is timed. These only end one that hangs.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    tags: [{ name: 'slow', description: 'Run by `npm run test:slow`, and not by `npm test`' }],
    maxWorkers: '100%',
    // A worker then loads and optimises the build once, and not for each of a hundred files.
    isolate: false,
    setupFiles: ['test/support/each-file.ts'],
    // The tests start hundreds of processes, and each would load these certificates for nothing.
    env: { NODE_EXTRA_CA_CERTS: '' },
  },
});
