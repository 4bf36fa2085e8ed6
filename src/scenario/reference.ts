import { z } from 'zod';
import { scenarioSchema } from './schema.js';

export function starterScenario(): string {
  return 'seed: 1\n';
}

export function scenarioJsonSchema(): object {
  return z.toJSONSchema(scenarioSchema, { io: 'input' });
}

export function keyReference(): string {
  return '';
}
