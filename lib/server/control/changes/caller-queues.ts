/** Lets only a few changes of one caller into a front end's queue at a time, so that another's need not wait for them all. */
import PQueue from 'p-queue';
import { callerOf } from '@/lib/model/permissions';
import type { Author } from '@/lib/server/control/audit/audit';

const PLACES = 8;

export class CallerQueues {
  readonly #queues = new Map<string, PQueue>();

  run<T>(by: Author, frontend: string, change: () => Promise<T>): Promise<T> {
    const key = `${frontend}\n${callerOf(by)}`;
    const queue =
      this.#queues.get(key) ?? new PQueue({ concurrency: PLACES }).on('idle', () => this.#queues.delete(key));
    this.#queues.set(key, queue);
    return queue.add(change) as Promise<T>;
  }
}
