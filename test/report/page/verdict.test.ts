import { expect, test } from 'vitest';
import { trustVerdict } from '../../../src/finding.js';

test('a track that the truth shows to be lost is not said to give no reason for doubt', () => {
  const fitting = { trusted: true, trustedShare: 1, findings: [] };
  expect(trustVerdict({ ...fitting, lost: false })).toBe('The readings give no reason to doubt the track.');
  expect(trustVerdict({ ...fitting, trustedShare: 0.96 })).toMatch(/Even so, 4.0% of its steps are not trusted.$/);
  expect(trustVerdict({ ...fitting, lost: true })).toMatch(/^The truth shows that the track was lost/);
});
