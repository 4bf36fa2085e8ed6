import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../../errors.js';
import { PACKAGE_ROOT } from '../../version.js';

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** JSON that can stand inside a script element: with no `<`, nothing in it can close the element or open a comment. */
export function scriptJson(value: unknown): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c');
}

/** A file that the build made from `src/report/page/browser`. */
export function pageAsset(name: string): string {
  const file = join(PACKAGE_ROOT, 'dist', 'page', name);
  if (!existsSync(file)) throw new RunError(`cannot make the page without ${file}: run npm run build`);
  return readFileSync(file, 'utf8');
}

/** A whole page that needs no other file. */
export function htmlDocument(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)} · lcdpf</title>
<link rel="icon" href="data:,">
<style>${pageAsset('style.css')}</style>
</head>
<body>
${body}
</body>
</html>
`;
}
