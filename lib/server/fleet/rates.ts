/** Requests per second from Apache's running totals. */

/** Long enough to steady a trickle of requests, short enough to show a failover at once. */
const WINDOW_MS = 5000;
/** Two reads a moment apart, as around a change, would make one request look like a burst. */
const MIN_SPAN_MS = 400;

interface Track {
  resetAt: string | undefined;
  times: number[];
  totals: number[];
}

/** The rates of one balancer's members, or of the standalone workers. */
export class Rates {
  #tracks = new Map<string, Track>();

  /** `now` is on a monotonic clock. After a reset the rate is null until it has been measured afresh. */
  measure(backend: { name: string; elected: number; resetAt?: string }, now: number): number | null {
    const { name, elected, resetAt } = backend;
    let track = this.#tracks.get(name);
    if (!track || track.resetAt !== resetAt || elected < (track.totals.at(-1) ?? 0)) {
      this.#tracks.set(name, (track = { resetAt, times: [], totals: [] }));
    }
    const { times, totals } = track;
    times.push(now);
    totals.push(elected);
    while (
      times.length > 2 &&
      now - (times[0] ?? now) > WINDOW_MS &&
      now - (times[1] ?? now) >= MIN_SPAN_MS
    ) {
      times.shift();
      totals.shift();
    }
    const span = now - (times[0] ?? now);
    return span < MIN_SPAN_MS ? null : Math.round(((elected - (totals[0] ?? 0)) / span) * 10_000) / 10;
  }
}
