import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, launch, MAIN, ROOT, scratch } from '../support/cli.js';

test.runIf(process.env.LCDPF_SLURM)(
  'four Slurm jobs merge into the study of one machine (needs LCDPF_SLURM)',
  async () => {
    const cwd = scratch();
    const args = ['--runs', '10', '--steps', '20', '--filter', 'lc-dpf,lean'];
    const job = await launch('sbatch', ['--wait', '--parsable', join(ROOT, 'examples/study.sbatch'), ...args], cwd, {
      LCDPF: `node ${MAIN}`,
    }).ended;
    expect(job.status, job.stderr).toBe(0);
    const shards = join(cwd, 'shards', job.stdout.trim());
    expect(readdirSync(shards)).toHaveLength(4);
    expect(await json(['merge', '3', '1', '4', '2'], shards)).toEqual(await json(['study', ...args]));
  },
);
