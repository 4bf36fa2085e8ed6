import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf, InputError, messageOf } from '../errors.js';
import { starterScenario } from '../scenario/reference.js';
import { csvLine } from '../text/csv.js';
import { guessScenario, SENSORS_FILE } from './guess/scenario.js';

function create(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    const why = codeOf(error) === 'EEXIST' ? 'it exists already, and init never overwrites' : messageOf(error);
    throw new InputError(`cannot write ${file}: ${why}`);
  }
}

export function init(file: string, { from }: { from?: string[] }): void {
  if (!from) {
    create(file, starterScenario());
    process.stdout.write(`Wrote ${file}. Edit it, then: lcdpf run ${file}\n`);
    return;
  }
  const { text, guesses, unplaced } = guessScenario(from, file);
  create(file, text);
  const lines = [`Wrote ${file}. Check what it guessed:`, ...guesses.map((guess) => `  ${guess}`)];
  if (unplaced) {
    const sensors = join(dirname(file), SENSORS_FILE);
    if (!existsSync(sensors))
      create(sensors, [['sensor', 'x', 'y'], ...unplaced.map((id) => [id, '', ''])].map(csvLine).join(''));
    lines.push(`Give each sensor's x and y, in metres, in ${sensors}.`);
  }
  process.stdout.write(`${lines.join('\n')}\nThen: lcdpf run ${file}\n`);
}
