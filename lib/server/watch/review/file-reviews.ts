/** A large file takes seconds and hundreds of megabytes to review, so each is reviewed in a process of its own. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { constants, setPriority } from 'node:os';
import { fileURLToPath, pathToFileURL } from 'node:url';
import PQueue from 'p-queue';
import { ApiError } from '@/lib/server/base/errors';

export const MAX_WAITING = 12;
const TIMEOUT_MS = 120_000;
const MAX_HEAP_MB = 1024;

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** The build puts the process's script beside the command. Development and the unit tests run from source. */
function processArguments(): { args: string[]; env: NodeJS.ProcessEnv } {
  const env = { ...process.env, NODE_OPTIONS: `--max-old-space-size=${MAX_HEAP_MB}` };
  if (!import.meta.url.endsWith('.ts')) return { args: [beside('review-file.mjs')], env };
  return {
    args: [
      '--import',
      pathToFileURL(createRequire(import.meta.url).resolve('tsx')).href,
      beside('file-process.ts'),
    ],
    env: { ...env, TSX_TSCONFIG_PATH: beside('../../../../tsconfig.json') },
  };
}

export interface FileReviewReply {
  status: number;
  /** JSON, which may run to many megabytes. */
  chunks: Buffer[];
}

async function reviewInProcess(body: Uint8Array, signal: AbortSignal): Promise<FileReviewReply> {
  signal.throwIfAborted();
  const { args, env } = processArguments();
  const child = spawn(process.execPath, args, {
    env,
    signal,
    timeout: TIMEOUT_MS,
    stdio: ['pipe', 'pipe', 'ignore'],
  });
  try {
    if (child.pid) setPriority(child.pid, constants.priority.PRIORITY_LOW);
  } catch {
    // The review works at any priority, and a sandbox may forbid changing it.
  }
  const chunks: Buffer[] = [];
  child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
  child.stdin.on('error', () => undefined).end(body);
  const [code] = await once(child, 'close').catch((error: unknown) => {
    signal.throwIfAborted();
    throw error;
  });
  const [first, ...rest] = chunks;
  if (code !== 0 || !first)
    throw new ApiError(
      503,
      'review_failed',
      `The review did not finish within ${TIMEOUT_MS / 1000} s and ${MAX_HEAP_MB} MB. Run "steelyard review FILE" instead.`,
    );
  return { status: Number(first.toString('latin1', 0, 3)), chunks: [first.subarray(3), ...rest] };
}

export class FileReviews {
  readonly #queue = new PQueue({ concurrency: 1 });

  /** `body` is a request's JSON, unparsed. The process is ended when `signal` aborts. */
  review(body: Uint8Array, signal: AbortSignal): Promise<FileReviewReply> {
    if (this.#queue.size >= MAX_WAITING)
      throw new ApiError(
        503,
        'busy',
        `${MAX_WAITING} files are waiting to be reviewed. Try again in a minute.`,
        {
          'retry-after': '60',
        },
      );
    return this.#queue.add(() => reviewInProcess(body, signal)) as Promise<FileReviewReply>;
  }
}
