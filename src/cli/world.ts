import { loadScenario, parseSetting } from '../scenario/load.js';
import { buildWorld, type World } from '../sources/world.js';
import { type ScenarioFlags, settingsOf } from './options.js';

export function worldFrom(file: string | undefined, flags: ScenarioFlags): Promise<World> {
  return buildWorld(loadScenario(file, settingsOf(flags).map(parseSetting)));
}
