import { vi } from 'vitest';

// Test files share a worker. The helpers in this folder clean up after a file, so each must load them afresh.
vi.resetModules();
vi.restoreAllMocks();
