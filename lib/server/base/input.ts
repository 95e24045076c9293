import type { z } from 'zod';
import { ApiError } from './errors';

/** The 400 for input that a schema refused. It names the first three faults. */
export function invalidInput(error: z.ZodError, input: unknown): ApiError {
  const sentences = error.issues.slice(0, 3).map(({ path, message }) => {
    const key = path.join('.');
    const value = path.reduce(
      (parent, part) => (parent as Record<PropertyKey, unknown> | null)?.[part],
      input,
    );
    if (value === undefined && key) return `"${key}" is missing.`;
    return `${key ? `"${key}": ` : ''}${message.slice(0, 300)}.`;
  });
  return new ApiError(400, 'invalid', sentences.join(' '));
}

export function parseInput<T>(schema: z.ZodType<T>, input: unknown): T {
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  throw invalidInput(parsed.error, input);
}
