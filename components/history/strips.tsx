import type { ReactNode } from 'react';
import { RATING_STYLES } from '@/components/balancers/rating';
import { NO_FIGURE } from '@/lib/format/numbers';
import { RATINGS, type Rating } from '@/lib/model/constants';
import type { Line } from './lines';
import { PLOT_PADDING } from './plot';

export const STRIP_HEIGHT = 20;

/** A worse rating has a taller bar, so that colour is not the only cue. */
const BARS: Record<Rating, string> = {
  good: 'h-1 bg-good-fill/70',
  unknown: 'h-1.5 bg-edge',
  degraded: 'h-2 bg-degraded-fill',
  bad: 'h-3 bg-bad-fill',
};

interface Props {
  lines: Line[];
  /** The point whose values are shown. */
  point: number;
  gutter: number;
  /** Where a point begins, as a fraction of the width. */
  positionOf: (point: number) => number;
  format: (value: number) => string;
}

/** The legend, with each member's rating along the chart's own time axis. */
export function RatingStrips({ lines, point, gutter, positionOf, format }: Props): ReactNode {
  return (
    <ul aria-label="Ratings over time" className="text-xs">
      {lines.map(({ name, label, colour, values, ratings }) => {
        const runs = [...ratings.matchAll(/([a-z])\1*/g)].map((run) => ({
          rating: RATINGS.find((rating) => rating[0] === run[1]) ?? 'unknown',
          left: positionOf(run.index),
          right: positionOf(run.index + run[0].length),
        }));
        const value = values[point];
        const recentRatings = runs.slice(-6).map(({ rating }) => RATING_STYLES[rating].word.toLowerCase());
        return (
          <li
            key={name}
            className="flex items-center"
            style={{ height: STRIP_HEIGHT, paddingRight: PLOT_PADDING.right }}
          >
            <span className="flex shrink-0 items-center gap-1.5 pr-2 pl-4" style={{ width: gutter }}>
              <span className="size-2 shrink-0 rounded-xs" style={{ background: colour }} />
              <span className="flex-1 truncate" title={name}>
                {label}
              </span>{' '}
              <span className="font-medium whitespace-nowrap tabular-nums">
                {value == null ? NO_FIGURE : format(value)}
              </span>
            </span>
            {ratings && (
              <span
                role="img"
                aria-label={`${name}: ${recentRatings.join(', then ') || 'no data'}`}
                className="relative flex h-3 flex-1 items-center"
              >
                {runs.map(({ rating, left, right }, index) => (
                  <span
                    key={index}
                    className={`absolute min-w-px ${BARS[rating]}`}
                    style={{ left: `${left * 100}%`, width: `${(right - left) * 100}%` }}
                  />
                ))}
              </span>
            )}
          </li>
        );
      })}
    </ul>
  );
}
