/** Where things are inside a container. The Dockerfile agrees with these. */
export const CONTAINER = {
  entry: '/app/dist/src/cli/container.js',
  runs: '/data/runs',
  /** The folder of the Compose file, mounted only to learn who owns it. */
  project: '/project',
  secret: '/run/lcdpf/secret',
  swarmSecret: '/run/secrets/lcdpf',
} as const;

export const COORDINATOR_PORT = 7400;
