/** One balancer's frames from several front ends, as the lines of a chart. */
import { linesFor } from '@/lib/model/constants';
import type { History, HistoryQuery } from '@/lib/model/history';
import type { Frontend } from '@/lib/model/state';
import { COLUMNS, type Frame, RATING_ORDER, type Series, TIERS } from './frame';
import type { HistoryRecorder } from './recorder';

const MAX_POINTS = 400;
/** A step with less coverage than this is left out, because one request in it would look like a spike. */
const MIN_COVERED_MS = 300;

interface Line {
  values: Float64Array;
  ratings: Int8Array;
}

const rounded = (values: Float64Array): (number | null)[] =>
  Array.from(values, (value) => (Number.isNaN(value) ? null : Math.round(value * 100) / 100));

function addTo(values: Float64Array, point: number, value: number): void {
  if (!Number.isNaN(value)) values[point] = (values[point] || 0) + value;
}

/**
 * Chooses the members with the worst ratings, and then the most traffic. They are returned in Apache's order,
 * so that each keeps its position in the chart.
 */
function mostSignificant(lines: Map<string, Line>): string[] {
  const weights = [...lines].map(([name, { values, ratings }]) => ({
    name,
    worst: ratings.reduce((a, b) => Math.max(a, b), 0),
    total: values.reduce((sum, value) => sum + (value || 0), 0),
  }));
  const chosen = new Set(
    weights.toSorted((a, b) => b.worst - a.worst || b.total - a.total).slice(0, linesFor(lines.size)),
  );
  return weights.filter((line) => chosen.has(line)).map(({ name }) => name);
}

export function queryHistory(recorder: HistoryRecorder, frontends: Frontend[], query: HistoryQuery): History {
  const { balancer, metric, range } = query;
  // The newest moment counts only once every answering front end has reported it, or the total would dip there.
  const reportedUntil = frontends.flatMap(({ reachable, updatedAt, pollIntervalMs }) =>
    reachable && updatedAt ? Math.max(Date.parse(updatedAt), Date.now() - 2 * pollIntervalMs) : [],
  );
  const until = query.until ?? Math.min(Date.now(), ...reportedUntil);
  const from = until - range * 1000;
  const fits = TIERS.filter(({ stepMs }) => (range * 1000) / stepMs <= MAX_POINTS);
  const { stepMs } = fits.find(({ keepMs }) => from >= Date.now() - keepMs) ?? fits.at(-1) ?? TIERS[0];
  const end = Math.ceil((until - MIN_COVERED_MS) / stepMs) * stepMs;
  const start = Math.min(end, Math.floor(Math.max(from, query.since ?? 0) / stepMs) * stepMs);
  const points = (end - start) / stepMs;

  const reporting = new Array<number>(points).fill(0);
  const lines = new Map<string, Line>();
  const lineOf = (name: string): Line => {
    let line = lines.get(name);
    if (!line)
      lines.set(
        name,
        (line = { values: new Float64Array(points).fill(NaN), ratings: new Int8Array(points).fill(-1) }),
      );
    return line;
  };
  for (const frontend of frontends) {
    for (const { name } of frontend.balancers.find((one) => one.name === balancer)?.members ?? [])
      lineOf(name);
    const frames = recorder.frames(frontend.name, balancer, stepMs, start, end);
    const pointOf = ({ at }: Frame): number => (at - start) / stepMs;
    const covered = new Float64Array(points);
    for (const frame of frames) addTo(covered, pointOf(frame), frame.coveredMs);
    covered.forEach((ms, point) => ms >= MIN_COVERED_MS && (reporting[point] = (reporting[point] ?? 0) + 1));
    const linesOf = new Map<Series, Line[]>();
    for (const frame of frames) {
      const { series, cells, coveredMs } = frame;
      const [point, count] = [pointOf(frame), series.members.length];
      const ms = covered[point] as number;
      if (ms < MIN_COVERED_MS) continue;
      if (!linesOf.has(series)) linesOf.set(series, series.members.map(lineOf));
      const scale = metric === 'busy' ? coveredMs / ms : 1000 / ms;
      linesOf.get(series)?.forEach(({ values, ratings }, index) => {
        addTo(values, point, (cells[COLUMNS[metric] * count + index] as number) * scale);
        ratings[point] = Math.max(ratings[point] as number, cells[COLUMNS.rating * count + index] as number);
      });
    }
  }

  const shown = query.members?.split(' ').filter((name) => lines.has(name)) ?? mostSignificant(lines);
  const series = [...new Set(shown)].map((member) => {
    const { values, ratings } = lineOf(member);
    lines.delete(member);
    return {
      member,
      values: rounded(values),
      ratings: Array.from(ratings, (code) => RATING_ORDER[code]?.[0] ?? '-').join(''),
    };
  });
  const others = new Float64Array(points).fill(NaN);
  for (const { values } of lines.values()) values.forEach((value, point) => addTo(others, point, value));
  return { start, stepMs, reporting, series, others: { count: lines.size, values: rounded(others) } };
}
