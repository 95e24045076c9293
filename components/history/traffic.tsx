/** A balancer's chart and its events, over one time range that lives in the URL. */
import { ChevronLeft, ChevronRight, Link2, Pause, Play } from 'lucide-react';
import { type ReactNode, memo, useMemo, useState, useSyncExternalStore } from 'react';
import { EventList } from '@/components/events/event-list';
import { Button } from '@/components/ui/button';
import { SegmentedControl } from '@/components/ui/inputs';
import { toast } from '@/components/ui/toasts';
import { useApi } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { useConnection } from '@/lib/client/fleet';
import { useHistory } from '@/lib/client/history';
import { balancerPath } from '@/lib/client/paths';
import { useParam } from '@/lib/client/url-state';
import { formatBytes, formatRate, formatSpan, formatTime } from '@/lib/format/numbers';
import { METRICS, type Metric, linesFor } from '@/lib/model/constants';
import type { PoolName } from '@/lib/model/groups';
import { KINDS } from '@/lib/model/kinds';
import { linesOf } from './lines';
import { Markers } from './markers';
import { PLOT_HEIGHT, Plot } from './plot';
import { RatingStrips, STRIP_HEIGHT } from './strips';

const RANGES = {
  60: '1 min',
  300: '5 min',
  900: '15 min',
  3600: '1 hour',
  21_600: '6 hours',
  86_400: '24 hours',
  604_800: '7 days',
};
const DEFAULT_RANGE = 60;
/**
 * Above this many members the chart refreshes less often, because the table already keeps the browser busy.
 */
const LARGE_MEMBER_COUNT = 200;

const formatValue = (value: number): string => formatRate(value).replace(/\.0$/, '');
const METRIC_DISPLAY: Record<Metric, { word: string; unit: string; format: (value: number) => string }> = {
  requests: { word: 'Requests', unit: 'Requests per second', format: formatValue },
  errors: { word: 'Errors', unit: 'Errors per second', format: formatValue },
  busy: { word: 'Busy', unit: 'Most requests in flight', format: formatValue },
  bytes: { word: 'Bytes', unit: 'Bytes per second, both ways', format: formatBytes },
};

const NARROW = '(max-width: 640px)';
function onResize(changed: () => void): () => void {
  const query = matchMedia(NARROW);
  query.addEventListener('change', changed);
  return () => query.removeEventListener('change', changed);
}

function copyLink(path: string): void {
  const link = new URL(path, location.href).href;
  Promise.resolve()
    .then(() => navigator.clipboard.writeText(link))
    .then(
      () => toast({ tone: 'good', title: 'A link to this moment was copied' }),
      () => toast({ tone: 'good', title: 'The address bar now has a link to this moment' }),
    );
}

/**
 * `pool` must keep its identity between renders, so that the chart redraws when its own data arrives and not
 * on every poll.
 */
export const Traffic = memo(function Traffic({
  pool,
  members,
  frontends,
  aside,
}: {
  pool: PoolName;
  members: number;
  frontends: number;
  /** It stands beside the chart, in place of the events. */
  aside?: ReactNode;
}): ReactNode {
  const [metricParam, setMetric] = useParam('metric');
  const [rangeParam, setRange] = useParam('range');
  const [untilParam, setUntil] = useParam('until');
  const metric = METRICS.find((one) => one === metricParam) ?? 'requests';
  const range = Math.min(Math.max(Math.round(Number(rangeParam)) || DEFAULT_RANGE, 10), 604_800);
  const paused = Date.parse(untilParam);
  const until = Number.isNaN(paused) ? '' : untilParam;
  const { data: history, error } = useHistory(
    pool,
    { metric, range, until },
    Math.max(members > LARGE_MEMBER_COUNT ? 3000 : 1000, (range * 1000) / 720),
  );
  const events = useApi(api.events, {
    query: { ...pool.scope, kind: pool.kind, balancer: pool.name, to: until, limit: 60 },
  }).data?.events;
  const [hoveredPoint, setHoveredPoint] = useState<number>();
  const gutter = useSyncExternalStore(onResize, () => (matchMedia(NARROW).matches ? 124 : 168));

  const { start = 0, stepMs = 1000, reporting = [] } = history ?? {};
  const lines = useMemo(() => (history ? linesOf(history) : []), [history]);
  const to = start + reporting.length * stepMs;
  const from = to - range * 1000;
  const point = hoveredPoint ?? reporting.length - 1;
  const positionOf = (index: number): number => Math.max(0, (start + index * stepMs - from) / (to - from));
  const { unit, format } = METRIC_DISPLAY[metric];
  const moveTo = (ms: number): void =>
    setUntil(ms >= useConnection.getState().now ? '' : new Date(ms).toISOString());
  const pause = (): string => {
    const moment = until || new Date(to).toISOString();
    setUntil(moment);
    return moment;
  };
  const strips = linesFor(members) + (members > linesFor(members) ? 1 : 0);
  const reportingCount = reporting[point] ?? 0;
  const empty = history && lines.every(({ values }) => values.every((value) => value === null));
  const emptyMessage =
    metric === 'errors' && !KINDS[pool.kind].countsErrors
      ? `${KINDS[pool.kind].controlPage} does not count errors.`
      : 'No data for this time.';

  return (
    <div className="grid rounded-lg border bg-panel xl:grid-cols-[1fr_23rem]">
      <section aria-label="Traffic" className="min-w-0 pb-3">
        <div className="flex flex-wrap items-center gap-x-1 gap-y-1 px-3 pt-2.5">
          <SegmentedControl
            label="Figure"
            value={metric}
            choices={METRICS.map((one) => [one, METRIC_DISPLAY[one].word])}
            onChange={(one) => setMetric(one === 'requests' ? '' : one)}
          />
          <select
            aria-label="Time range"
            className="control sm:ml-auto"
            value={range}
            onChange={({ target }) => setRange(target.value)}
          >
            {Object.entries({ [range]: formatSpan(range * 1000), ...RANGES }).map(([seconds, label]) => (
              <option key={seconds} value={seconds}>
                {label}
              </option>
            ))}
          </select>
          <Button look="quiet" aria-label="Earlier" onClick={() => moveTo(to - range * 500)}>
            <ChevronLeft aria-hidden size={16} />
          </Button>
          <Button
            look="quiet"
            aria-label="Later"
            whyNot={until ? null : 'This is the present.'}
            onClick={() => moveTo(to + range * 500)}
          >
            <ChevronRight aria-hidden size={16} />
          </Button>
          <Button
            look={until ? 'primary' : 'quiet'}
            className="w-23"
            onClick={() => (until ? setUntil('') : pause())}
          >
            {until ? <Play aria-hidden size={14} /> : <Pause aria-hidden size={14} />}{' '}
            {until ? 'Go live' : 'Pause'}
          </Button>
          <Button
            look="quiet"
            aria-label="Copy a link to this moment"
            onClick={() =>
              copyLink(balancerPath(pool, { metric: metricParam, range: String(range), until: pause() }))
            }
          >
            <Link2 aria-hidden size={16} />
          </Button>
        </div>
        <p className="h-7 truncate px-4 pt-1 text-xs text-muted">
          {unit}
          {(until || hoveredPoint !== undefined) &&
            history &&
            ` at ${formatTime(new Date(start + point * stepMs).toISOString())}`}
          {reportingCount > 0 &&
            reportingCount < frontends &&
            `, from only ${reportingCount} of ${frontends} front ends`}
          {!until && hoveredPoint === undefined && <span className="max-sm:hidden">. Drag to zoom.</span>}
        </p>
        <div
          className={
            error ? 'stale relative contain-layout contain-size' : 'relative contain-layout contain-size'
          }
          style={{ height: PLOT_HEIGHT + STRIP_HEIGHT * strips }}
        >
          {history && (
            <>
              <Plot
                label={`${unit}, stacked by member`}
                {...{ lines, start, stepMs, from, to, gutter, format }}
                onPoint={setHoveredPoint}
                onZoom={(left, right) => {
                  setRange(String(Math.max(10, Math.round((right - left) / 1000))));
                  setUntil(new Date(right).toISOString());
                }}
              />
              <Markers
                events={events ?? []}
                from={from}
                to={to}
                gutter={gutter}
                partial={[
                  ...reporting
                    .map((count) => (count > 0 && count < frontends ? 'x' : ' '))
                    .join('')
                    .matchAll(/x+/g),
                ].map((run) => [positionOf(run.index), positionOf(run.index + run[0].length)])}
              />
              <RatingStrips
                lines={lines.slice(0, strips)}
                point={point}
                gutter={gutter}
                format={format}
                positionOf={positionOf}
              />
            </>
          )}
          {(error ?? empty) && (
            <p className="absolute top-16 right-0 text-center text-muted" style={{ left: gutter }}>
              <span className="bg-panel px-2">{error?.message ?? emptyMessage}</span>
            </p>
          )}
        </div>
      </section>
      {aside ? (
        <div className="max-xl:order-first max-xl:border-b xl:max-h-[28rem] xl:overflow-y-auto xl:border-l">
          {aside}
        </div>
      ) : (
        <section aria-label="Events" className="relative border-l max-xl:hidden">
          <div
            tabIndex={0}
            role="group"
            aria-label="Latest events"
            className="absolute inset-0 overflow-y-auto"
          >
            <h2 className="px-4 pt-4 pb-1 font-semibold">Events</h2>
            <EventList events={events} />
          </div>
        </section>
      )}
    </div>
  );
});
