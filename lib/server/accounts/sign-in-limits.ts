/** Slows the guessing of passwords, without letting a guesser keep the on-call admin out. */
import { type Limit, Limiter } from '@/lib/server/base/limiter';

const FROM_ADDRESS: Limit = { burst: 30, perSecond: 1 / 6 };
const FOR_NAME_FROM_ADDRESS: Limit = { burst: 5, perSecond: 1 / 60 };
const FOR_NAME: Limit = { burst: 10, perSecond: 1 / 60 };
const MAX_FAMILIAR = 10_000;
const WHAT = 'attempts to sign in';

const pairOf = (name: string, address: string): string => `${name.toLowerCase()} ${address}`;

export class SignInLimits {
  readonly #byAddress = new Limiter();
  readonly #byPair = new Limiter();
  readonly #byName = new Limiter();
  /** The addresses from which a name has signed in. Guesses from elsewhere do not count against those. */
  readonly #familiar = new Set<string>();

  /** Throws a 429 if this attempt is one too many. */
  attempt(name: string, address: string): void {
    const pair = pairOf(name, address);
    this.#byAddress.take(address, FROM_ADDRESS, WHAT);
    this.#byPair.take(pair, FOR_NAME_FROM_ADDRESS, WHAT);
    if (!this.#familiar.has(pair)) this.#byName.take(name.toLowerCase(), FOR_NAME, WHAT);
  }

  succeeded(name: string, address: string): void {
    const pair = pairOf(name, address);
    this.#byPair.forget(pair);
    if (!this.#familiar.delete(pair)) this.#byName.charge(name.toLowerCase(), FOR_NAME, -1);
    this.#familiar.add(pair);
    if (this.#familiar.size > MAX_FAMILIAR)
      this.#familiar.delete(this.#familiar.keys().next().value as string);
  }
}
