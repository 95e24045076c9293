import { ApiError } from '@/lib/server/base/errors';

/** With more keys than this, the least recently used one is dropped. */
const MAX_KEYS = 10_000;

/** A token bucket for each key, on the monotonic clock. */
export class Limiter {
  readonly #buckets = new Map<string, { left: number; at: number }>();

  /** Throws a 429 that names `what` when the bucket is empty. */
  take(key: string, { burst, perSecond }: { burst: number; perSecond: number }, what: string): void {
    const at = performance.now();
    const old = this.#buckets.get(key);
    const left = old ? Math.min(burst, old.left + ((at - old.at) / 1000) * perSecond) : burst;
    this.#buckets.delete(key);
    this.#buckets.set(key, { left: left >= 1 ? left - 1 : left, at });
    if (this.#buckets.size > MAX_KEYS) this.#buckets.delete(this.#buckets.keys().next().value as string);
    if (left >= 1) return;
    const seconds = Math.ceil((1 - left) / perSecond);
    throw new ApiError(429, 'rate_limited', `Too many ${what}. Try again in ${seconds} s.`, {
      'retry-after': String(seconds),
    });
  }

  forget(key: string): void {
    this.#buckets.delete(key);
  }
}
