// Builds `dist`, unless it was built from these very sources. npm 10 runs this before every `npx lcdpf` in a clone.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

process.chdir(import.meta.dirname);
const STAMP = 'dist/.sources';
const { bin } = JSON.parse(readFileSync('package.json', 'utf8'));

const PROGRAM = {
  outdir: 'dist/bin',
  bundle: true,
  platform: 'node',
  minifyWhitespace: true,
  lineLimit: 200,
  // These find files of their own, or are optional.
  external: ['tinypool', 'msgpackr-extract', 'bufferutil', 'utf-8-validate', 'canvas'],
};

function hashOfSources() {
  const sources = ['src', 'coordinator', 'sensor-node']
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .flatMap((entry) => (entry.isFile() ? join(entry.parentPath, entry.name) : []));
  const hash = createHash('sha256');
  for (const file of [...sources.sort(), 'build.js', 'tsconfig.json', 'package.json', 'package-lock.json']) {
    if (existsSync(file)) hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

async function run(script, ...args) {
  try {
    await promisify(execFile)(process.execPath, [script, ...args]);
  } catch (error) {
    process.stderr.write(error.stdout + error.stderr || `${error.message}\n`);
    process.exit(1);
  }
}

async function build() {
  const esbuild = await import('esbuild');
  await Promise.all([
    run('node_modules/assemblyscript/bin/asc.js', '--config', 'src/core/math/simd/asconfig.json'),
    // The library, file by file and with its types.
    run('node_modules/typescript/bin/tsc'),
    // The programs. Loading their packages file by file would take three times as long as a short run.
    esbuild.build({
      entryPoints: {
        lcdpf: 'src/cli/main.ts',
        container: 'src/cli/container.ts',
        'run-thread': 'src/cli/run-thread.ts',
        'study-thread': 'src/study/worker.ts',
        'page-thread': 'coordinator/live/thread.ts',
      },
      ...PROGRAM,
      splitting: true,
      format: 'esm',
      banner: {
        js: "import{createRequire as requireFrom}from'node:module';const require=requireFrom(import.meta.url);",
      },
    }),
    // Dozens of sensors start at once, and one CommonJS file loads in two thirds of the time.
    esbuild.build({
      entryPoints: { sensor: 'sensor-node/local.ts' },
      ...PROGRAM,
      format: 'cjs',
      outExtension: { '.js': '.cjs' },
      define: { 'import.meta.dirname': '__dirname' },
    }),
    esbuild.build({
      entryPoints: ['run.ts', 'run.html', 'style.css'].map((name) => `src/report/page/browser/${name}`),
      outdir: 'dist/page',
      bundle: true,
      minify: true,
      loader: { '.html': 'copy' },
    }),
  ]);
  // npm does this only when it first links the command.
  chmodSync(bin.lcdpf, 0o755);
}

const sources = hashOfSources();
if (!existsSync(STAMP) || !existsSync(bin.lcdpf) || readFileSync(STAMP, 'utf8') !== sources) {
  rmSync('dist', { recursive: true, force: true });
  await build();
  writeFileSync(STAMP, sources);
}
