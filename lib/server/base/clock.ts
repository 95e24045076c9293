/**
 * The time by which old data is dropped: the wall clock, but never further on than this process has lived
 * to see, so that a clock set a year ahead by mistake wipes nothing.
 */
export function retentionClock(): number {
  return Math.min(Date.now(), performance.timeOrigin + performance.now());
}
