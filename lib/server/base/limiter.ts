import { ApiError } from './errors';

/** With more keys than this, the least recently used one is dropped. */
const MAX_KEYS = 10_000;

export interface Limit {
  burst: number;
  perSecond: number;
}

/** A token bucket for each key, on the monotonic clock. */
export class Limiter {
  readonly #buckets = new Map<string, { used: number; at: number }>();

  /** How many seconds it is until the bucket has a token; 0 if it has one now. */
  secondsToWait(key: string, limit: Limit): number {
    return Math.max(0, Math.ceil((this.#used(key, limit) + 1 - limit.burst) / limit.perSecond));
  }

  /** Takes tokens whether or not the bucket has them. */
  charge(key: string, limit: Limit, tokens: number = 1): void {
    const used = this.#used(key, limit) + tokens;
    this.#buckets.delete(key);
    this.#buckets.set(key, { used, at: performance.now() });
    if (this.#buckets.size > MAX_KEYS) this.#buckets.delete(this.#buckets.keys().next().value as string);
  }

  /** Throws a 429 that names `what` when the bucket is empty. */
  take(key: string, limit: Limit, what: string): void {
    const seconds = this.secondsToWait(key, limit);
    this.charge(key, limit, seconds > 0 ? 0 : 1);
    if (seconds > 0)
      throw new ApiError(429, 'rate_limited', `Too many ${what}. Try again in ${seconds} s.`, {
        'retry-after': String(seconds),
      });
  }

  forget(key: string): void {
    this.#buckets.delete(key);
  }

  #used(key: string, { perSecond }: Limit): number {
    const old = this.#buckets.get(key);
    return old ? Math.max(0, old.used - ((performance.now() - old.at) / 1000) * perSecond) : 0;
  }
}
