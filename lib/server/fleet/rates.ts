/** Requests per second from Apache's running totals. */
import { type RequestCounters, failedBetween } from '@/lib/model/evidence';
import type { Worker } from '@/lib/model/state';

/** Long enough to steady a trickle of requests, short enough to show a failover at once. */
const WINDOW_MS = 5000;
/** Two reads a moment apart, as around a change, would make one request look like a burst. */
const MIN_SPAN_MS = 400;

type Counters = Omit<RequestCounters, 'failedBy'> & Pick<Worker, 'name' | 'resetAt'>;

interface Track {
  last: Counters;
  times: number[];
  /** Running totals, one for each time. */
  sent: number[];
  failed: number[];
}

/** The rates of one balancer's members, or of the standalone workers. */
export class Rates {
  #tracks = new Map<string, Track>();

  /** `now` is on a monotonic clock. After a reset the rate is null until it has been measured afresh. */
  measure(backend: Counters, failedBy: Worker['failedBy'], now: number): Pick<Worker, 'rate' | 'failedRate'> {
    const { name, elected, resetAt, errors, bytesReceived } = backend;
    let track = this.#tracks.get(name);
    if (!track || track.last.resetAt !== resetAt || elected < track.last.elected)
      this.#tracks.set(name, (track = { last: backend, times: [], sent: [], failed: [] }));
    const { last, times, sent, failed } = track;
    const failures = (failed.at(-1) ?? 0) + failedBetween(last, { elected, errors, bytesReceived, failedBy });
    track.last = backend;
    times.push(now);
    sent.push(elected);
    failed.push(failures);
    while (
      times.length > 2 &&
      now - (times[0] ?? now) > WINDOW_MS &&
      now - (times[1] ?? now) >= MIN_SPAN_MS
    ) {
      times.shift();
      sent.shift();
      failed.shift();
    }
    const span = now - (times[0] ?? now);
    if (span < MIN_SPAN_MS) return { rate: null, failedRate: undefined };
    const lost = failures - (failed[0] ?? 0);
    return {
      rate: perSecond(elected - (sent[0] ?? 0) - lost, span),
      failedRate: perSecond(lost, span) || undefined,
    };
  }
}

function perSecond(count: number, ms: number): number {
  return Math.round((count / ms) * 10_000) / 10;
}
