/** History is frames: one balancer on one front end, over one step of time, with a cell per member and figure. */
import type { Rating } from '@/lib/model/constants';
import type { Member } from '@/lib/model/state';

const HOUR = 3_600_000;

/** Each step serves the ranges that it covers in at most 400 points. */
export const TIERS = [
  { stepMs: 1000, keepMs: HOUR },
  { stepMs: 10_000, keepMs: 24 * HOUR },
  { stepMs: 60_000, keepMs: 72 * HOUR },
  { stepMs: 300_000, keepMs: 7 * 24 * HOUR },
  { stepMs: 1_800_000, keepMs: 7 * 24 * HOUR },
] as const;

/** The stored order of a frame's columns. The first three are sums; the last two are the highest seen. */
export const COLUMNS = { requests: 0, errors: 1, bytes: 2, busy: 3, rating: 4 } as const;
const WIDTH = 5;

/** In rising order of trouble, as stored. */
export const RATING_ORDER: readonly Rating[] = ['good', 'degraded', 'unknown', 'bad'];

export interface Series {
  frontend: string;
  balancer: string;
  members: string[];
}

export interface Frame {
  /** Its row, once it has one. */
  id?: number;
  series: Series;
  stepMs: number;
  at: number;
  /** How much of the step was watched. Rates are over this, so a gap does not drag them down. */
  coveredMs: number;
  /** Column after column. NaN is a figure that Apache does not give. */
  cells: Float32Array;
}

export function newFrame(series: Series, stepMs: number, at: number): Frame {
  return { series, stepMs, at, coveredMs: 0, cells: new Float32Array(WIDTH * series.members.length) };
}

/** What happened between two readings of the same members; undefined if a counter was reset in between. */
export function sampleOf(before: Member[], after: Member[]): Float32Array | undefined {
  const count = after.length;
  const cells = new Float32Array(WIDTH * count);
  const bytes = ({ bytesSent = NaN, bytesReceived = NaN }: Member): number => bytesSent + bytesReceived;
  for (let index = 0; index < count; index += 1) {
    const [was, is] = [before[index] as Member, after[index] as Member];
    if (is.elected < was.elected || is.resetAt !== was.resetAt) return undefined;
    cells[index] = is.elected - was.elected;
    cells[count + index] = Math.max(0, (is.errors ?? NaN) - (was.errors ?? NaN));
    cells[2 * count + index] = Math.max(0, bytes(is) - bytes(was));
    cells[3 * count + index] = is.busy ?? NaN;
    cells[4 * count + index] = RATING_ORDER.indexOf(is.rating);
  }
  return cells;
}

/** Adds the part of a sample that falls into this frame. */
export function addSample(frame: Frame, sample: Float32Array, fraction: number, ms: number): void {
  const { cells } = frame;
  const summed = COLUMNS.busy * frame.series.members.length;
  for (let index = 0; index < cells.length; index += 1) {
    const [cell, value] = [cells[index] as number, sample[index] as number];
    cells[index] = index < summed ? cell + value * fraction : Math.max(cell, value);
  }
  frame.coveredMs += ms;
}
