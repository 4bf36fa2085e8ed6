import { loadScenario, parseSetting } from '../../scenario/load.js';
import { NO_FILE, type RecordingSettings } from '../../scenario/recording-keys.js';
import type { Scenario } from '../../scenario/resolve.js';
import { type ScenarioFlags, settingsOf } from '../options.js';

/** A scenario whose readings come by a stream. Any files that its `recording` names are left alone. */
export function liveScenario(file: string | undefined, flags: ScenarioFlags): [Scenario, RecordingSettings] {
  const unused = ['recording.readings=null', 'recording.truth=null', 'recording.truthColumns=null'];
  const settings = settingsOf(flags).map(parseSetting);
  const { lacksModel, measurement, network, recording } = loadScenario(file, settings);
  // With no sensors and no readings of the user's, this is the paper's field, whose readings `play` simulates.
  const isPaper =
    !network.sensors && (!recording || (lacksModel && recording.readings === NO_FILE && !recording.pattern));
  const scenario = loadScenario(file, [
    ...settings,
    ...unused.map(parseSetting),
    ['recording.step', recording?.step ?? 1],
    ...(isPaper ? [['measurement.model', measurement.model] as const] : []),
  ]);
  return [scenario, scenario.recording as RecordingSettings];
}

/** What the live commands keep shows where people are, so only its owner may read it. */
export function keepFilesPrivate(): void {
  process.umask(0o077);
}
