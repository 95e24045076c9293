/**
 * The current time for deleting old data. It is the wall clock, but never later than the process's start time
 * plus its uptime, so that a clock set a year ahead by mistake deletes nothing.
 */
export function retentionClock(): number {
  return Math.min(Date.now(), performance.timeOrigin + performance.now());
}

/** A wall-clock time on the monotonic clock, so that setting the time does not bring it on. */
export function monotonic(time: string | null): number {
  return time ? performance.now() + Date.parse(time) - Date.now() : Infinity;
}
