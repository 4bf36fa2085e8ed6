import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import { codeOf, InputError, messageOf } from '../errors.js';
import { loadScenario, parseSetting } from '../scenario/load.js';
import { starterScenario } from '../scenario/reference.js';
import { csvLine } from '../text/csv.js';
import type { Named } from './guess/files.js';
import { guessScenario, SENSORS_FILE } from './guess/scenario.js';
import { problemInTrial } from './guess/trial.js';

function create(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    const why = codeOf(error) === 'EEXIST' ? 'it exists already, and init never overwrites' : messageOf(error);
    throw new InputError(`cannot write ${file}: ${why}`);
  }
}

export async function init(file: string, { set = [], ...named }: Named & { set?: string[] }): Promise<void> {
  if (!(named.from ?? named.readings ?? named.sensors ?? named.truth)) {
    if (set.length > 0)
      throw new InputError('--set goes with --from or --readings. Without them, edit the scenario that init writes');
    create(file, starterScenario());
    process.stdout.write(`Wrote ${file}. Edit it, then: lcdpf run ${file}\n`);
    return;
  }
  const { text, guesses, unplaced } = guessScenario(named, file, set.map(parseSetting));
  const problem = !unplaced && (await problemInTrial(loadScenario(parse(text), [], { folder: dirname(file) })));
  if (problem)
    throw new InputError(
      `${file} was not written, since with these guesses ${problem}. Check the sensors' ids and positions, and correct a guess with --set KEY=VALUE:\n\n${text.trimEnd()}`,
    );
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
