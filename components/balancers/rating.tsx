import clsx from 'clsx';
import { CircleCheck, CircleHelp, CirclePause, type LucideIcon, OctagonX, TriangleAlert } from 'lucide-react';
import { type ReactNode, memo } from 'react';
import { Badge, type Tone } from '@/components/ui/badge';
import { formatCount } from '@/lib/format/numbers';
import { RATINGS, type Rating } from '@/lib/model/constants';
import { FAILURE_REASONS, describeServing, rateWorker, shownRating } from '@/lib/model/health';
import { countRatings } from '@/lib/model/rating';
import type { Member, Worker } from '@/lib/model/state';

export const RATING_STYLES: Record<Rating, { word: string; icon: LucideIcon; tone: Tone; fill: string }> = {
  good: { word: 'Good', icon: CircleCheck, tone: 'good', fill: 'bg-good-fill' },
  degraded: { word: 'Degraded', icon: TriangleAlert, tone: 'degraded', fill: 'bg-degraded-fill' },
  bad: { word: 'Bad', icon: OctagonX, tone: 'bad', fill: 'bg-bad-fill' },
  unknown: { word: 'Unknown', icon: CircleHelp, tone: 'neutral', fill: 'bg-edge' },
};

export const RatingBadge = memo(function RatingBadge({
  rating,
  why,
}: {
  rating: Rating;
  why?: string;
}): ReactNode {
  const { word, icon, tone } = RATING_STYLES[rating];
  return (
    <Badge tone={tone} icon={icon}>
      {why ? `${word}: ${why}` : word}
    </Badge>
  );
});

/** A member's rating, except where its health knows better: mod_jk's rules call a dead member good, and a standby degraded. */
export function MemberBadge({
  member: { rating, health },
}: {
  member: Pick<Member, 'rating' | 'health'>;
}): ReactNode {
  if (health === 'failed')
    return (
      <Badge tone="bad" icon={OctagonX}>
        Failed
      </Badge>
    );
  if (health === 'standby') return <Badge icon={CirclePause}>Standby</Badge>;
  return <RatingBadge rating={health === 'unknown' ? 'unknown' : rating} />;
}

/** It counts what the rows show, so a dead member that mod_jk's rules call good is bad here. */
export function RatingBar({ members }: { members: Member[] }): ReactNode {
  const counts = countRatings(members.map(shownRating));
  return (
    <div className="space-y-1.5">
      <div aria-hidden className="flex h-1.5 gap-0.5">
        {RATINGS.map(
          (rating) =>
            counts[rating] > 0 && (
              <div
                key={rating}
                className={clsx('min-w-1.5 basis-0 rounded-full', RATING_STYLES[rating].fill)}
                style={{ flexGrow: counts[rating] }}
              />
            ),
        )}
      </div>
      <p className="flex justify-between gap-x-4 text-xs whitespace-nowrap text-muted tabular-nums">
        <span className="font-medium text-ink">
          {members.every(({ health }) => health === 'unknown') ? 'Health unknown' : describeServing(members)}
        </span>{' '}
        <span className="truncate">
          {RATINGS.filter((rating) => rating !== 'unknown' || counts.unknown > 0)
            .map((rating) => `${formatCount(counts[rating])} ${rating}`)
            .join(' · ')}
        </span>
      </p>
    </div>
  );
}

export function WorkerHealth({
  worker: { health, failedBy },
}: {
  worker: Pick<Worker, 'health' | 'failedBy'>;
}): ReactNode {
  return (
    <div className="flex items-center gap-2">
      <MemberBadge member={{ health, rating: rateWorker({ health }) }} />
      {health === 'failed' && failedBy && (
        <span className="text-xs text-muted max-md:hidden">{FAILURE_REASONS[failedBy]}.</span>
      )}
    </div>
  );
}
