import { InputError, messageOf } from '../errors.js';
import { containModules } from '../scenario/modules.js';

/** For a command that loads users' modules in the main thread. */
export function containModulesHere(): void {
  containModules((error) => {
    process.stderr.write(`lcdpf: ${error instanceof InputError ? messageOf(error) : Object(error).stack}\n`);
    process.exit(error instanceof InputError ? 2 : 1);
  });
}
