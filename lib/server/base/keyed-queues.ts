import PQueue from 'p-queue';

/** A queue for each key, kept for as long as it has work. */
export class KeyedQueues {
  readonly #queues = new Map<string, PQueue>();

  constructor(private readonly concurrency: number) {}

  of(key: string): PQueue {
    const queue =
      this.#queues.get(key) ??
      new PQueue({ concurrency: this.concurrency }).on('idle', () => this.#queues.delete(key));
    this.#queues.set(key, queue);
    return queue;
  }
}
