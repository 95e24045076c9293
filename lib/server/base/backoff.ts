/** What Apache will not take is tried again after this long, doubling up to the longest. */
const FIRST_RETRY_MS = 250;
const MAX_RETRY_MS = 30_000;

/** What has failed, by key: why, and when it may be tried again. */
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
