#!/usr/bin/env node
import { Console } from 'node:console';
import { CommanderError } from 'commander';
import { codeOf, InputError, messageOf, RunError } from '../errors.js';
import { createProgram } from './program.js';

// `lcdpf logs | head` closes the pipe, which is no error.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? process.exitCode : 1));
process.stderr.on('error', () => {});

// What a user's module prints must not end up in the JSON on standard output.
globalThis.console = new Console(process.stderr);

try {
  await createProgram().parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const expected = error instanceof InputError || error instanceof RunError || codeOf(error) !== undefined;
    // Anything else is our own bug, and its stack is what a report of it needs.
    process.stderr.write(`lcdpf: ${expected || !(error instanceof Error) ? messageOf(error) : error.stack}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
