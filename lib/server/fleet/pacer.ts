/** Spreads the polls of a fleet over their interval. If they all came at once, nothing else could run meanwhile. */

const MAX_GAP_MS = 16;
/** The gaps leave a part of each interval free, so that a backlog clears. */
const SHARE_USED = 0.8;

export class Pacer {
  #freeAt = 0;

  constructor(private readonly pollers: () => number) {}

  /** Reserves the next free moment, and gives how long it is until then. Once polls are spread, that is no time. */
  reserve(intervalMs: number): number {
    const now = performance.now();
    const at = Math.max(now, this.#freeAt);
    this.#freeAt = at + Math.min(MAX_GAP_MS, (SHARE_USED * intervalMs) / this.pollers());
    return at - now;
  }
}
