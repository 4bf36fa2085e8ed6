import { loadScenario, parseSetting } from '../../scenario/load.js';
import type { RecordingSettings } from '../../scenario/recording-keys.js';
import type { Scenario } from '../../scenario/resolve.js';
import { type ScenarioFlags, settingsOf } from '../options.js';

/** A scenario whose readings come by a stream. Any files that its `recording` names are left alone. */
export function liveScenario(file: string | undefined, flags: ScenarioFlags): [Scenario, RecordingSettings] {
  const unused = ['recording.readings=null', 'recording.truth=null', 'recording.truthColumns=null'];
  const settings = settingsOf(flags).map(parseSetting);
  const step = loadScenario(file, settings).recording?.step ?? 1;
  const scenario = loadScenario(file, [...settings, ...unused.map(parseSetting), ['recording.step', step]]);
  return [scenario, scenario.recording as RecordingSettings];
}
