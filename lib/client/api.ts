/** The one entrance to the API. */
import useSWR, { type SWRResponse } from 'swr';
import type { Problem } from '@/lib/model/state';
import { afterFirstScreen } from './first-screen';
import { apiPath, signInPath } from './paths';

/** `code` is the server's own, or `unreachable` or `malformed` when it gave no proper answer. */
export class RequestError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly body?: unknown,
  ) {
    super(message);
  }
}

/** Counts up as a change to this browser's own session starts and ends, so it is odd during one. */
let sessionEpoch = 0;

/** While `work` ends or replaces the session, a request that is refused for lack of one leads nowhere. */
export async function changingSession(work: () => Promise<unknown>): Promise<void> {
  sessionEpoch += 1;
  try {
    await work();
  } finally {
    sessionEpoch += 1;
  }
}

export async function call<T>(
  method: 'GET' | 'POST' | 'PUT' | 'DELETE',
  path: string,
  body?: unknown,
): Promise<T> {
  const unsure = method === 'GET' ? '' : ' Check whether it took effect before you try again.';
  if (method === 'GET') await afterFirstScreen();
  const epoch = sessionEpoch;
  let response: Response;
  try {
    response = await fetch(apiPath(path), {
      method,
      ...(body !== undefined && {
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      }),
    });
  } catch {
    throw new RequestError('unreachable', `Steelyard’s server does not answer.${unsure}`);
  }
  const reply = (await response.json().catch(() => undefined)) as { error?: Problem } | undefined;
  if (response.ok && reply) return reply as T;
  if (reply?.error?.code === 'unauthenticated' && epoch === sessionEpoch && epoch % 2 === 0)
    location.assign(signInPath());
  if (reply?.error) throw new RequestError(reply.error.code, reply.error.message, reply);
  throw new RequestError(
    'malformed',
    `Something other than Steelyard answered, with HTTP ${response.status}.${unsure}`,
  );
}

/** `GET /api/v1/<path>`, fetched again whenever the stream says that it has changed. */
export function useApi<T>(path: string | null): SWRResponse<T, RequestError> {
  return useSWR<T, RequestError>(path, (key: string) => call<T>('GET', key), {
    keepPreviousData: true,
    dedupingInterval: 0,
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
