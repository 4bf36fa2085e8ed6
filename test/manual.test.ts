import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { json, launch, MAIN, ROOT, read, scratch, start } from './support/cli.js';
import { SLOW } from './support/tiers.js';

const PAGES = [
  'README.md',
  'CHANGELOG.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const blocksOf = (page: string, kind = 'sh') =>
  [...read(ROOT, page).matchAll(new RegExp(`^\`\`\`${kind}\\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

/** Stands in for the command, and makes its work small. `paper` and `compare` have tests of their own, and only show their flags here. */
const QUICK = `#!/bin/bash
case $1 in
  run) more='--in-process --steps 3';;
  study) more='--runs 1 --steps 3 --workers 1';;
  paper|compare) more=--help;;
esac
exec "${process.execPath}" "${MAIN}" "$@" $more`;

test.each(PAGES.filter((page) => blocksOf(page).length > 0))('the commands of %s run', SLOW, async (page) => {
  const cwd = scratch({ 'bin/lcdpf': QUICK, 'package.json': '{"type": "module"}' });
  chmodSync(join(cwd, 'bin/lcdpf'), 0o755);
  cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
  cpSync(join(ROOT, 'examples/dwm1001/tag.log'), join(cwd, 'tag.log'));
  // In a clone, the examples import the package by its own name.
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(ROOT, join(cwd, 'node_modules/lcdpf'));
  const script = blocksOf(page).join('').replaceAll('npx lcdpf', 'lcdpf');
  const { status, stderr } = await launch('bash', ['-euo', 'pipefail', '-c', script], cwd, {
    PATH: `${cwd}/bin:${process.env.PATH}`,
  }).ended;
  expect(status, stderr).toBe(0);
});

test('the tutorial shows what its commands give', SLOW, async () => {
  const cwd = scratch({ 'tag.log': read(ROOT, 'examples/dwm1001/tag.log') });
  await start(['init', '--from', 'tag.log'], cwd).ended;
  expect(blocksOf('docs/tutorial.md', 'yaml')).toEqual([read(cwd, 'scenario.yaml').replace(/^#.*\n\n?/, '')]);
  const { trusted, findings } = await json(['run', 'scenario.yaml', '--in-process'], cwd);
  expect([trusted, findings]).toMatchObject([true, [{ kind: 'sensor', sensors: ['5D3E'] }]]);
});

test('the manual’s certificate lasts, and is good for an address', async () => {
  const cwd = scratch();
  const command = blocksOf('docs/deployment.md', 'bash').find((text) => text.startsWith('openssl req'));
  const check =
    'openssl x509 -in cert.pem -noout -checkend 99999999 && openssl verify -CAfile cert.pem -verify_ip 127.0.0.1 cert.pem';
  expect((await launch('bash', ['-ec', command + check], cwd).ended).status).toBe(0);
});

test('every link between the pages leads somewhere', () => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...read(ROOT, page).matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const file = path ? join(ROOT, dirname(page), path) : join(ROOT, page);
      return existsSync(file) && (!anchor || anchorsOf(file).includes(anchor)) ? [] : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
