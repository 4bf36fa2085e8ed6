import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { expect } from 'vitest';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const PATIENCE = { timeout: 600_000, interval: 50 };

/** Starts the Chromium that `CHROMIUM` names, or else the one on the PATH. */
export function launch(): Promise<Browser> {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('no Chromium on the PATH: install it, or set CHROMIUM to its file');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

export interface Visit {
  page: Page;
  /** Console errors and warnings, exceptions, dialogs, and requests for anything but the page and its data. */
  troubles: string[];
}

export async function visit(browser: Browser, url: string, options: BrowserContextOptions = {}): Promise<Visit> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const troubles: string[] = [];
  page.on('console', (message) => ['error', 'warning'].includes(message.type()) && troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(String(error)));
  page.on('dialog', (dialog) => {
    troubles.push(`dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  page.on(
    'request',
    (request) =>
      [url, url.replace(/\/(?=\?|$)/, '/events')].includes(request.url().split('#')[0]) || troubles.push(request.url()),
  );
  await page.goto(url);
  return { page, troubles };
}

/** Opens a file with the network off. */
export function openFile(browser: Browser, file: string, options: BrowserContextOptions = {}): Promise<Visit> {
  return visit(browser, pathToFileURL(file).href, { offline: true, ...options });
}

async function stepOn(page: Page): Promise<number> {
  const text = await page.textContent('#step-text');
  return Number(/^Step ([\d,]+)/.exec(text ?? '')?.[1].replaceAll(',', '') ?? 0);
}

/** Waits for the first data, which must be of a run that goes on, and then for a later step. */
export async function seeAdvance(page: Page): Promise<void> {
  await page.locator('#status').waitFor();
  const first = await stepOn(page);
  expect(await page.textContent('#status')).toMatch(/^Live/);
  const moved = async (): Promise<boolean> =>
    (await stepOn(page)) > first || !(await page.textContent('#status'))?.startsWith('Live');
  await expect.poll(moved, PATIENCE).toBe(true);
  expect(await stepOn(page)).toBeGreaterThan(first);
}

/** Waits until the run is no longer live, and returns what the page says of it. */
export async function lastStatus(page: Page): Promise<string | null> {
  await expect.poll(() => page.textContent('#status'), PATIENCE).not.toMatch(/^Live/);
  return page.textContent('#status');
}

/** Watches a run to its end. The run must last long enough for Chromium to start. */
export async function watchLiveRun(url: string): Promise<void> {
  const browser = await launch();
  try {
    // A container's port is published a moment before anything answers on it.
    const answers = (): Promise<boolean> =>
      fetch(url, { method: 'HEAD' }).then(
        ({ ok }) => ok,
        () => false,
      );
    await expect.poll(answers, { timeout: 120_000, interval: 200 }).toBe(true);
    const { page, troubles } = await visit(browser, new URL(url).href);
    await seeAdvance(page);
    expect(await lastStatus(page)).toContain('The run has ended.');
    expect(troubles).toEqual([]);
  } finally {
    await browser.close();
  }
}
