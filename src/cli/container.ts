// The coordinator container's entry point. It starts as root only to make the secret and settle who owns `runs`, which
// the engine creates as root. The coordinator itself never runs as root.

import { spawn } from 'node:child_process';
import { existsSync, lchownSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { programFile } from '../version.js';
import { newSecret } from '../wire/security.js';
import { CONTAINER } from './container-paths.js';

const NODE_USER = { uid: 1000, gid: 1000 };
const owner = statSync(existsSync(CONTAINER.owner) ? CONTAINER.owner : CONTAINER.runs);

// Readable by the sensors' user. Only this project's containers mount the volume.
if (existsSync(dirname(CONTAINER.secret))) writeFileSync(CONTAINER.secret, newSecret(), { mode: 0o644 });

if (owner.uid !== 0) {
  if (statSync(CONTAINER.runs).uid === 0) lchownSync(CONTAINER.runs, owner.uid, owner.gid);
  process.setgroups?.([]);
  process.setgid?.(owner.gid);
  process.setuid?.(owner.uid);
  await import('./main.js');
} else {
  // The folder is root's, so it is lent to an ordinary user for the run, and what that user made is handed back.
  const earlier = new Set(readdirSync(CONTAINER.runs).filter((name) => name !== 'latest'));
  lchownSync(CONTAINER.runs, NODE_USER.uid, NODE_USER.gid);
  const child = spawn(process.execPath, [programFile('lcdpf'), ...process.argv.slice(2)], {
    stdio: 'inherit',
    ...NODE_USER,
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  child.on('exit', (status) => {
    const made = readdirSync(CONTAINER.runs, { recursive: true, encoding: 'utf8' }).filter(
      (path) => !earlier.has(path.split('/')[0]),
    );
    for (const path of ['.', ...made]) lchownSync(join(CONTAINER.runs, path), owner.uid, owner.gid);
    process.exit(status ?? 1);
  });
}
