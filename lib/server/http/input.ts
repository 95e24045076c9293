/** Reads and checks what a request carries. */
import type { IncomingMessage } from 'node:http';
import type { z } from 'zod';
import { decodeText } from '@/lib/format/decode';
import { ApiError } from '@/lib/server/errors';

const BODY_LIMIT = 256 * 1024;

function readBytes(request: IncomingMessage, limit: number): Promise<Buffer> {
  const tooLarge = (): ApiError =>
    new ApiError(413, 'too_large', `The request is larger than ${Math.round(limit / 1024)} KB.`);
  if (Number(request.headers['content-length']) > limit) return Promise.reject(tooLarge());
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > limit) reject(tooLarge());
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () => reject(new ApiError(400, 'invalid', 'The request was cut short.')));
  });
}

export async function readJson(request: IncomingMessage, limit: number = BODY_LIMIT): Promise<unknown> {
  const bytes = await readBytes(request, limit);
  if (bytes.length === 0) return {};
  // No HTML form can send this type, so another site cannot post here even from a browser that omits Origin.
  if (!/^application\/json\b/i.test(request.headers['content-type'] ?? '')) {
    throw new ApiError(415, 'invalid', 'Send the body as JSON, with "Content-Type: application/json".');
  }
  try {
    return JSON.parse(decodeText(bytes));
  } catch {
    throw new ApiError(400, 'invalid', 'The body is not valid JSON.');
  }
}

export function check<T>(schema: z.ZodType<T>, input: unknown): T {
  const parsed = schema.safeParse(input, { reportInput: true });
  if (parsed.success) return parsed.data;
  const sentences = parsed.error.issues.slice(0, 3).map((issue) => {
    const key = issue.path.join('.');
    if (issue.input === undefined && key) return `"${key}" is missing.`;
    return `${key ? `"${key}": ` : ''}${issue.message.slice(0, 300)}.`;
  });
  throw new ApiError(400, 'invalid', sentences.join(' '));
}
