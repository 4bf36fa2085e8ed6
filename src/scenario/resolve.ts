import type { CheckedScenario } from './schema.js';

export type Scenario = CheckedScenario;

export function resolveScenario(checked: CheckedScenario): Scenario {
  return checked;
}
