import { loadScenario, parseSetting } from '../../scenario/load.js';
import type { Scenario } from '../../scenario/plan/defaults.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import { type ScenarioFlags, settingsOf } from '../options.js';

/** A scenario whose readings come by a stream. Any files that its `recording` names are left alone. */
export function liveScenario(file: string | undefined, flags: ScenarioFlags): [Scenario, RecordingSettings] {
  const scenario = loadScenario(file, settingsOf(flags).map(parseSetting), { live: { kind: 'stream' } });
  return [scenario, scenario.recording as RecordingSettings];
}

/** What the live commands keep shows where people are, so only its owner may read it. */
export function keepFilesPrivate(): void {
  process.umask(0o077);
}
