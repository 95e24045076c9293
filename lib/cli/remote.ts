/** The command line's way to a running Steelyard. */
import { Option } from 'commander';
import { problemSchema } from '@/lib/model/state';
import { SetupError, messageOf } from '@/lib/server/errors';

export const DEFAULT_PORT = 8480;
export const DEFAULT_SERVER = `http://127.0.0.1:${DEFAULT_PORT}`;

const TIMEOUT_MS = 60_000;

export function serverOption(): Option {
  return new Option('--server <url>', `a running Steelyard (default: ${DEFAULT_SERVER})`).env(
    'STEELYARD_SERVER',
  );
}

/** Steelyard answered with an error; or, with status 0, did not answer. */
export class RemoteError extends SetupError {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly body?: unknown,
  ) {
    super(message);
  }
}

/** Calls `/api/v1/<path>`. */
export async function callServer<T>(
  server: string,
  method: string,
  path: string,
  body?: unknown,
): Promise<T> {
  const address = /^https?:\/\//i.test(server) ? server : `http://${server}`;
  if (!URL.canParse(address)) throw new SetupError(`--server must be a URL such as ${DEFAULT_SERVER}.`);
  const { origin, pathname } = new URL(address);
  const base = origin + pathname.replace(/\/$/, '');

  const token = process.env.STEELYARD_TOKEN?.trim();
  if (token && !/^sty_[\w-]+$/.test(token))
    throw new SetupError('STEELYARD_TOKEN is not a Steelyard token, which starts with sty_.');

  let response: Response;
  let reply: unknown;
  try {
    response = await fetch(`${base}/api/v1/${path}`, {
      method,
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: body === undefined ? undefined : JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    reply = await response.json().catch(() => undefined);
  } catch (error) {
    const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
    throw new RemoteError(
      0,
      'unreachable',
      `No Steelyard answers at ${base} (${cause}). Start it, or name another with --server.`,
    );
  }
  if (response.ok && reply !== undefined) return reply as T;
  const problem = problemSchema.safeParse((reply as { error?: unknown } | undefined)?.error).data;
  const message =
    problem?.message ??
    `${base} answered HTTP ${response.status}, but not as Steelyard does. Check --server.`;
  throw new RemoteError(response.status, problem?.code ?? 'malformed', message, reply);
}
