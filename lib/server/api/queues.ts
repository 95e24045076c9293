/** Gives each caller a few places on each route, so that its requests wait for one another and for nobody else's. */
import { once } from 'node:events';
import { ApiError } from '@/lib/server/base/errors';
import { KeyedQueues } from '@/lib/server/base/keyed-queues';

export const MAX_RUNNING = 4;
const MAX_WAITING = 500;

export class RequestQueues {
  readonly #queues = new KeyedQueues(MAX_RUNNING);

  /** Resolves when the request has a place, which it keeps until `ended` aborts. Throws a 429 if too many wait. */
  enter(key: string, ended: AbortSignal, maxWaiting: number = MAX_WAITING): Promise<void> {
    const queue = this.#queues.of(key);
    if (queue.pending + queue.size >= MAX_RUNNING + maxWaiting)
      throw new ApiError(
        429,
        'busy',
        `You already have ${MAX_RUNNING + maxWaiting} requests like this one under way. Try again when one has been answered.`,
        { 'retry-after': '1' },
      );
    return new Promise((resolve) => {
      void queue.add(async () => {
        resolve();
        if (!ended.aborted) await once(ended, 'abort');
      });
    });
  }
}
