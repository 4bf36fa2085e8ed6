import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, launch, MAIN, ROOT, read, scratch } from '../support/cli.js';

test.runIf(process.env.LCDPF_SLURM)(
  'four Slurm jobs, one of them cut short and submitted again, merge into the study of one machine (needs LCDPF_SLURM)',
  async () => {
    const cwd = scratch();
    const args = ['--runs', '10', '--steps', '20', '--filter', 'lc-dpf,lean'];
    async function submit(...flags: string[]) {
      const words = ['--wait', '--parsable', ...flags, join(ROOT, 'examples/study.sbatch'), ...args];
      const job = await launch('sbatch', words, cwd, { LCDPF: `node ${MAIN}` }).ended;
      expect(job.status, job.stderr).toBe(0);
      return job.stdout.trim();
    }
    const shards = join(cwd, 'shards', await submit());
    expect(readdirSync(shards).sort()).toEqual(['.shards', '1', '2', '3', '4']);

    // As a time limit leaves it.
    rmSync(join(shards, '3/summary.json'));
    writeFileSync(join(shards, '3/runs.jsonl'), `${read(shards, '3/runs.jsonl').split('\n')[0]}\n`);
    expect(read(cwd, `slurm-${await submit('--array=3')}_3.out`)).toMatch(/Resuming .* after 1 runs/);
    expect(await json(['merge', '3', '1', '4', '2'], shards)).toEqual(await json(['study', ...args]));
  },
);
