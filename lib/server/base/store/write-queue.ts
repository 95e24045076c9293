/** Writes that record what has already happened, and so must neither fail nor be lost when the disk is full. */
import type { Logger } from '@/lib/server/base/log';
import { type Store, StoreError } from './store';

/** Mere records are dropped long before the state of holds and maintenances would be. */
const MAX_WAITING = { records: 10_000, state: 100_000 };
const RETRY_MS = 1000;
/** A backlog is stored in pieces, so that trying it takes no time from the holds. */
const STORED_AT_ONCE = 20;

interface Write {
  write: () => void;
  stored?: () => void;
}

export class WriteQueue {
  /** Each list is stored whole or not at all. */
  readonly #waiting: Write[][] = [];
  #gathered: Write[] | undefined;
  #next: NodeJS.Timeout | undefined;
  #failing = false;

  constructor(
    private readonly store: Store,
    private readonly log: Logger,
  ) {}

  /**
   * Runs `write` in a transaction, and then calls `stored`. If the store cannot be written, writes wait and
   * are retried in order.
   */
  enqueue(write: () => void, stored?: () => void): void {
    if (this.#gathered) this.#gathered.push({ write, stored });
    else if (this.#hasRoom('state')) this.#add([{ write, stored }]);
  }

  /** Like `enqueue`, for a write that nothing depends on. */
  enqueueRecord(write: () => void): void {
    if (this.#hasRoom('records')) this.enqueue(write);
  }

  /** Stores all that `work` enqueues in one transaction, so that a crash leaves all of it or none. */
  together<T>(work: () => T): T {
    const gathered: Write[] = (this.#gathered = []);
    try {
      return work();
    } finally {
      this.#gathered = undefined;
      if (gathered.length > 0) this.#add(gathered);
    }
  }

  stop(): void {
    if (this.#waiting.length > 0) this.#flush(Infinity);
    clearTimeout(this.#next);
    if (this.#waiting.length > 0)
      this.log.error(
        { records: this.#waiting.length },
        'the data folder cannot be written, so the records that waited are lost',
      );
  }

  #hasRoom(kind: keyof typeof MAX_WAITING): boolean {
    if (this.#waiting.length < MAX_WAITING[kind]) return true;
    this.log.error('the data folder still cannot be written; a record was dropped');
    return false;
  }

  #add(writes: Write[]): void {
    this.#waiting.push(writes);
    if (!this.#next) this.#flush();
  }

  #flush(most: number = STORED_AT_ONCE): void {
    clearTimeout(this.#next);
    this.#next = undefined;
    const piece = this.#waiting.splice(0, most);
    try {
      this.store.transaction(() => piece.flat().forEach(({ write }) => write()), { lazy: true });
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      if (!this.#failing)
        this.log.error(`cannot write to the data folder (${error.message}); records wait in memory`);
      this.#failing = true;
      this.#waiting.unshift(...piece);
      return this.#flushAfter(RETRY_MS);
    }
    this.#failing = false;
    if (this.#waiting.length > 0) this.#flushAfter(0);
    for (const { stored } of piece.flat()) stored?.();
  }

  #flushAfter(ms: number): void {
    clearTimeout(this.#next);
    this.#next = setTimeout(() => this.#flush(), ms).unref();
  }
}
