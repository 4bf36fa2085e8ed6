/** Where things are inside a container. The Dockerfile agrees with these. */
export const CONTAINER = {
  entry: '/app/dist/bin/container.js',
  runs: '/data/runs',
  /** Each of the user's files is mounted here, under its path on the host, so that it hides no folder of the image. */
  inputs: '/inputs',
  /** A clone's `package.json`, mounted only to learn who owns the clone. */
  owner: '/run/owner',
  secret: '/run/lcdpf/secret',
  swarmSecret: '/run/secrets/lcdpf',
} as const;

export const COORDINATOR_PORT = 7400;
