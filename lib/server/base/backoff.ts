/** A write that Apache rejects is retried after this delay, which doubles up to MAX_RETRY_MS. */
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 30_000;

/** Tracks failures by key: the reason for each, and when it may be retried. */
export class Backoff {
  readonly #failures = new Map<string, { message: string; waitMs: number; retryAt: number }>();

  fail(key: string, message: string): void {
    const waitMs = Math.min(2 * (this.#failures.get(key)?.waitMs ?? 0) || FIRST_RETRY_MS, MAX_RETRY_MS);
    this.#failures.set(key, { message, waitMs, retryAt: performance.now() + waitMs });
  }

  isDue(key: string): boolean {
    return (this.#failures.get(key)?.retryAt ?? 0) <= performance.now();
  }

  messageOf(key: string): string | undefined {
    return this.#failures.get(key)?.message;
  }

  forget(key: string): void {
    this.#failures.delete(key);
  }

  forgetAll(): void {
    this.#failures.clear();
  }
}
