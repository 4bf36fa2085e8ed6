import { z } from 'zod';

export const recordingKeys = z
  .strictObject({
    readings: z.string().min(1).describe('The readings file: `time,sensor,value`.'),
    truth: z.string().min(1).optional().describe('The true track, for scoring only: `time,x,y`.'),
    step: z.number().positive().default(1).describe('Seconds of readings in one filter step.'),
  })
  .describe('Recorded readings, instead of a simulated target.');
