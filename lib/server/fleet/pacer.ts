/** Spreads the polls of a fleet over their interval. If they all came at once, nothing else could run meanwhile. */

const MAX_GAP_MS = 16;
/** The gaps leave a part of each interval free, so that a backlog clears. */
const SHARE_USED = 0.8;

/** While a hold exists, this bounds how long a reload can leave a node in service. */
export const FAST_POLL_MS = 250;
/** Fast polling reads no more members than this, or one node's maintenance would take all of a large fleet's core. */
const FAST_MEMBERS_PER_MS = 20;

export class Pacer {
  #freeAt = 0;

  constructor(
    private readonly pollers: () => number,
    private readonly membersPolledFast: () => number,
  ) {}

  get fastIntervalMs(): number {
    return Math.max(FAST_POLL_MS, this.membersPolledFast() / FAST_MEMBERS_PER_MS);
  }

  /** Reserves the next free moment, and gives how long it is until then. Once polls are spread, that is no time. */
  reserve(intervalMs: number): number {
    const now = performance.now();
    const at = Math.max(now, this.#freeAt);
    this.#freeAt = at + Math.min(MAX_GAP_MS, (SHARE_USED * intervalMs) / this.pollers());
    return at - now;
  }
}
