/** Windows share a worker if they give the same URL and the same name. */
import { BASE_PATH } from '@/lib/client/paths';

/** The base path keeps two Steelyards apart, and the build keeps a new page from an old worker. */
export const WORKER_URL = `${BASE_PATH}/_next/static/workers/stream-${process.env.STEELYARD_BUILD}.js`;

/** A window cannot end a worker that hangs, so the name is a stored number that all windows move on from. */
export const WORKER_NAME_KEY = `steelyard-stream-worker:${BASE_PATH}`;

let latest = 0;

export function workerName(): string {
  try {
    latest = Math.max(latest, Number(localStorage.getItem(WORKER_NAME_KEY)) || 0);
  } catch {
    // Without storage, each window counts for itself and still arrives at the same names.
  }
  return String(latest);
}

/** Windows that give up on the same worker choose the same successor. */
export function abandonWorker(name: string): void {
  if (workerName() !== name) return;
  latest += 1;
  try {
    localStorage.setItem(WORKER_NAME_KEY, String(latest));
  } catch {
    // Without storage, the other windows find out by waiting as this one did.
  }
}
