/** Something the user gave us is wrong. The message names the file, line or key; the command exits with 2. */
export class InputError extends Error {
  override name = 'InputError';
}

/** A run or study could not go on. The message says why; the command exits with 1. */
export class RunError extends Error {
  override name = 'RunError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** An error as plain data, since its class does not survive the way from one thread to another. */
export interface PackedError {
  name: string;
  message: string;
  stack?: string;
}

export function packError(error: unknown): PackedError {
  const name = codeOf(error) !== undefined || error instanceof RunError ? 'RunError' : Object(error).name;
  return { name, message: messageOf(error), stack: Object(error).stack };
}

export function unpackError({ name, message, stack }: PackedError): Error {
  if (name === 'InputError') return new InputError(message);
  return name === 'RunError' ? new RunError(message) : Object.assign(new Error(message), { stack });
}

/** A peer sent something that the protocol does not allow. Its link is closed. */
export class ProtocolError extends Error {
  override name = 'ProtocolError';
}
