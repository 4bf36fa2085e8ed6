import type { z } from 'zod';
import { InputError } from '../errors.js';

/** Callers in plain JavaScript have no compiler to catch a misspelt option or a wrong type. */
export function checkArgument(name: string, shape: z.ZodType, value: unknown): void {
  const [issue] = shape.safeParse(value).error?.issues ?? [];
  if (issue) throw new InputError(`${[name, ...issue.path].join('.')}: ${issue.message}`);
}
