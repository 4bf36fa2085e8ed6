import { writeFileSync } from 'node:fs';
import { codeOf, InputError, messageOf } from '../errors.js';
import { starterScenario } from '../scenario/reference.js';

export function init(file: string): void {
  try {
    writeFileSync(file, starterScenario(), { flag: 'wx' });
  } catch (error) {
    const why = codeOf(error) === 'EEXIST' ? 'it exists already, and init never overwrites' : messageOf(error);
    throw new InputError(`cannot write ${file}: ${why}`);
  }
  process.stdout.write(`Wrote ${file}. Edit it, then: lcdpf run ${file}\n`);
}
