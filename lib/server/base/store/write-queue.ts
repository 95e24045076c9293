/** Writes that record what has already happened, and so must neither fail nor be lost when the disk is full. */
import type { Logger } from '@/lib/server/base/log';
import { type Store, StoreError } from './store';

const MAX_WAITING = 10_000;
const RETRY_MS = 1000;

export class WriteQueue {
  #waiting: { write: () => void; stored?: () => void }[] = [];
  #retry: NodeJS.Timeout | undefined;
  #gathering = false;

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
  ) {}

  /**
   * Runs `write` in a transaction, and then calls `stored`. If the store cannot be written, writes wait and
   * are retried in order.
   */
  enqueue(write: () => void, stored?: () => void): void {
    if (this.#waiting.length >= MAX_WAITING)
      return this.log.error('the data folder still cannot be written; a record was dropped');
    this.#waiting.push({ write, stored });
    if (!this.#gathering) this.#flush();
  }

  /** Stores all that `work` enqueues in one transaction, so that a crash leaves all of it or none. */
  together<T>(work: () => T): T {
    this.#gathering = true;
    try {
      return work();
    } finally {
      this.#gathering = false;
      this.#flush();
    }
  }

  stop(): void {
    this.#flush();
    clearTimeout(this.#retry);
  }

  #flush(): void {
    clearTimeout(this.#retry);
    const writes = this.#waiting;
    if (writes.length === 0) return;
    this.#waiting = [];
    try {
      this.store.transaction(() => writes.forEach(({ write }) => write()), { lazy: true });
      for (const { stored } of writes) stored?.();
      this.#retry = undefined;
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      if (!this.#retry)
        this.log.error(`cannot write to the data folder (${error.message}); records wait in memory`);
      this.#waiting = writes;
      this.#retry = setTimeout(() => this.#flush(), RETRY_MS).unref();
    }
  }
}
