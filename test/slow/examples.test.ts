import { join } from 'node:path';
import { expect, test } from 'vitest';
import { json, ROOT } from '../support/cli.js';

test.each([
  'heavy-tails/scenario.yaml',
  'moving-sensors/scenario.yaml',
  'three-dimensions.yaml',
  'own-motion/scenario.yaml',
])('%s is tracked within 1.25 times the error of cpf', async (name) => {
  const { results } = await json([
    'study',
    join(ROOT, 'examples', name),
    '--runs',
    '2',
    '--steps',
    '40',
    '--workers',
    '1',
    '--filter',
    'cpf,lc-dpf,lean',
  ]);
  expect(results[0].armse).toBeLessThan(0.4);
  for (const { armse } of results) expect(armse / results[0].armse).toBeLessThan(1.25);
});
