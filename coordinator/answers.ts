import * as z from 'zod';
import { DOUBTS } from '../src/core/estimation/integrity.js';
import { ProtocolError } from '../src/errors.js';
import { decode } from '../src/wire/codec.js';
import type { AnswerWithLogs } from '../src/wire/control.js';

const count = z.int().min(0);
const logs = z.string().optional();
const traffic = z.array(
  z.object({
    phase: z.string(),
    reals: count,
    linkReals: count,
    messages: count,
    bytes: count,
    delivered: count,
    packets: count,
    airSeconds: z.number(),
  }),
);
const gaussian = z.object({ mean: z.array(z.number()).min(2), covariance: z.array(z.array(z.number())) });
const sensorReport = z.object({
  sensor: count,
  residual: z.number().optional(),
  sigma: z.number(),
  disagrees: z.boolean(),
  outlier: z.number().optional(),
  learned: z.record(z.string(), z.number()).optional(),
});
const odometry = z.object({
  sigma: z.number(),
  step: z.object({ forward: z.number(), left: z.number(), turn: z.number() }).optional(),
  isDoubted: z.boolean().optional(),
});
const target = z.object({
  position: gaussian.optional(),
  effectiveParticles: z.number().optional(),
  state: gaussian.optional(),
  motion: z
    .object({
      velocity: z.boolean(),
      sigma: z.number(),
      extraNoise: z.array(z.array(z.number())).optional(),
      odometry: odometry.optional(),
    })
    .optional(),
  searched: z.boolean().optional(),
  sensors: z.array(sensorReport).optional(),
  reference: sensorReport.optional(),
  doubt: z.enum(DOUBTS).optional(),
  rivals: z.array(z.array(z.number())).optional(),
  swapped: z.array(z.tuple([count, count])).optional(),
});
const reals = z.custom<Float64Array>((value) => value instanceof Float64Array, 'expected reals');
const sum = z.object({
  phase: z.string(),
  target: z.string(),
  rounds: count,
  term: reals,
  result: reals,
  running: z.array(reals).optional(),
});
const report = target.extend({
  tags: z.array(target.extend({ target: z.string(), position: gaussian })).optional(),
  traffic,
  rounds: z.array(z.tuple([count, count])),
  links: z.array(z.object({ neighbour: count, reals: count, messages: count, bytes: count, lost: count })).optional(),
  sums: z.array(sum).optional(),
  parent: z.int().optional(),
  journal: z.object({ phases: z.array(z.string()), fields: z.record(z.string(), z.unknown()) }).optional(),
  warnings: z.array(z.string()),
  notices: z.array(z.string()),
});

const answer = z.discriminatedUnion('type', [
  z.object({ type: z.literal('hello'), port: count, host: z.string().optional(), pid: count }),
  z.object({ type: z.literal('assigned'), logs }),
  z.object({ type: z.literal('linked'), unlinked: z.array(count), logs }),
  z.object({
    type: z.literal('done'),
    step: count,
    report,
    socketBytes: count,
    unlinked: z.array(count),
    logs,
  }),
  z.object({ type: z.literal('bye'), logs }),
  z.object({ type: z.literal('failed'), message: z.string(), badInput: z.boolean(), logs }),
]);

export function decodeAnswer(data: Buffer, isBinary: boolean): AnswerWithLogs {
  if (!isBinary) throw new ProtocolError('it is text');
  const checked = answer.safeParse(decode(data));
  if (checked.success) return checked.data;
  const [{ path, message }] = checked.error.issues;
  throw new ProtocolError(`${path.join('.')}: ${message}`);
}
