/** Brings a request into the plain form that Hono's validators expect. */
import type { HonoRequest, MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { decodeText } from '@/lib/format/decode';
import { ApiError } from '@/lib/server/base/errors';

const MAX_BODY_BYTES = 256 * 1024;

/** Refuses a path that cannot be decoded. Of a query key that is repeated, it keeps the last value. */
export const checkUrl: MiddlewareHandler = (c, next) => {
  const url = new URL(c.req.url);
  try {
    decodeURIComponent(url.pathname);
  } catch {
    throw new ApiError(400, 'invalid', 'The path has a broken percent-escape.');
  }
  const query = new Map(url.searchParams);
  if (c.req.method === 'GET' && query.size < url.searchParams.size) {
    url.search = new URLSearchParams([...query]).toString();
    c.req.raw = new Request(url, { headers: c.req.raw.headers });
  }
  return next();
};

/** Copies a large body piece by piece as it arrives, since joining the pieces at the end holds up the thread. */
export async function readLargeBody({ raw }: HonoRequest): Promise<Uint8Array<ArrayBuffer>> {
  const length = raw.headers.has('transfer-encoding') ? 0 : Number(raw.headers.get('content-length'));
  if (!length || !raw.body) return new Uint8Array(await raw.arrayBuffer());
  const bytes = new Uint8Array(length);
  let filled = 0;
  for await (const piece of raw.body as unknown as AsyncIterable<Uint8Array>) {
    bytes.set(piece, filled);
    filled += piece.length;
  }
  return bytes;
}

export function assertJson(request: HonoRequest, isEmpty: boolean): void {
  // No HTML form can send this type, so another site cannot post here even from a browser that omits Origin.
  if (!isEmpty && !/^application\/json\b/i.test(request.header('content-type') ?? ''))
    throw new ApiError(415, 'invalid', 'Send the body as JSON, with "Content-Type: application/json".');
}

/** Accepts an empty body as `{}`, and JSON with a byte order mark or in UTF-16, as PowerShell sends it. */
export const decodeJson: MiddlewareHandler = async (c, next) => {
  const bytes = new Uint8Array(await c.req.raw.arrayBuffer());
  assertJson(c.req, bytes.length === 0);
  c.req.raw = new Request(c.req.url, {
    method: c.req.method,
    headers: { ...c.req.header(), 'content-type': 'application/json' },
    body: bytes.length > 0 ? decodeText(bytes) : '{}',
  });
  return next();
};

export function limitBody(maxSize: number = MAX_BODY_BYTES): MiddlewareHandler[] {
  const tooLarge = (headers?: Record<string, string>): ApiError =>
    new ApiError(413, 'too_large', `The request is larger than ${Math.round(maxSize / 1024)} KB.`, headers);
  // A body that has not been touched can still be discarded, which keeps the connection usable. A half-read one cannot.
  const checkLength: MiddlewareHandler = (c, next) =>
    Number(c.req.header('content-length')) > maxSize ? Promise.reject(tooLarge()) : next();
  const onError = (): Promise<never> => Promise.reject(tooLarge({ connection: 'close' }));
  return [checkLength, bodyLimit({ maxSize, onError })];
}
