/** Asks an application whether it is ready. */
import { Client } from 'undici';
import { describeConnectionError } from './probe';

const MAX_REDIRECTS = 3;

export interface ReadyAnswer {
  /** Null if it is ready; otherwise why not, as the end of a sentence. */
  trouble: string | null;
  /** Whether anything answered in HTTP. */
  reached: boolean;
  /** To be sent with the next check, so that a page that opens a session opens only one. */
  cookie?: string;
}

/** Ready is any 2xx. A redirect is followed only within the same host and port. */
export async function askReady(
  origin: string,
  firstPath: string,
  cookie: string | undefined,
  timeoutMs: number,
): Promise<ReadyAnswer> {
  // Nothing secret is sent, and a backend's certificate is seldom for the name that Apache uses.
  const client = new Client(origin, { connect: { rejectUnauthorized: false } });
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    for (let redirects = 0, path = firstPath; ; redirects += 1) {
      const { statusCode, headers, body } = await client.request({
        method: 'GET',
        path,
        signal,
        headers: { 'user-agent': 'Steelyard', cookie },
      });
      await body.dump();
      cookie = [headers['set-cookie'] ?? []].flat()[0]?.split(';')[0] ?? cookie;
      const to =
        statusCode >= 300 && statusCode < 400 && typeof headers.location === 'string'
          ? URL.parse(headers.location, origin + path)
          : null;
      if (!to)
        return {
          trouble: statusCode >= 200 && statusCode < 300 ? null : `it answers ${statusCode}`,
          reached: true,
          cookie,
        };
      if (to.origin !== new URL(origin).origin)
        return {
          trouble: 'it redirects to another host or port, which is not followed',
          reached: true,
          cookie,
        };
      if (redirects === MAX_REDIRECTS) return { trouble: 'it keeps redirecting', reached: true, cookie };
      path = to.pathname + to.search;
    }
  } catch (error) {
    const { code = 'unknown' } = error as NodeJS.ErrnoException;
    return {
      trouble: signal.aborted ? `it gave no answer in ${timeoutMs / 1000} s` : describeConnectionError(code),
      reached: false,
      cookie,
    };
  } finally {
    await client.destroy();
  }
}
