#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { CommanderError } from 'commander';
import { codeOf, InputError, messageOf, RunError } from '../errors.js';
import { endWithLauncher, needsRelaunch, relaunch } from './address-space.js';
import { createProgram } from './program.js';
import { closeLostTerminalsAtExit } from './terminals.js';

// `lcdpf logs | head` closes the pipe, which is no error.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? process.exitCode : 1));
process.stderr.on('error', () => {});
// With many tags or sensors, V8 takes what lives for one step to be long-lived, and allocates it where it is dear to free.
setFlagsFromString('--no-allocation-site-pretenuring');
// Compiling with the usual depth of inlining is half of a short run's work, and saves a long one under a twentieth.
setFlagsFromString('--max-inlined-bytecode-size-cumulative=100');
endWithLauncher();
closeLostTerminalsAtExit();

try {
  await (needsRelaunch() ? relaunch() : createProgram().parseAsync());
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
