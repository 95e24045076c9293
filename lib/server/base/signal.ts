import type { Logger } from './log';

/**
 * A typed event. A listener that throws is logged, and does not affect other listeners or the emitter, such
 * as a poller.
 */
export class Signal<T> {
  readonly #listeners = new Set<(value: T) => void>();

  constructor(private readonly log: Logger) {}

  /** Returns the function that stops listening. */
  on(listener: (value: T) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  emit(value: T): void {
    for (const listener of this.#listeners) {
      try {
        listener(value);
      } catch (err) {
        this.log.error({ err }, 'a listener failed');
      }
    }
  }
}
