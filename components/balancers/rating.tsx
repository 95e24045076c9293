import clsx from 'clsx';
import { CircleCheck, CircleHelp, type LucideIcon, OctagonX, TriangleAlert } from 'lucide-react';
import { type ReactNode, memo } from 'react';
import { Badge, type Tone } from '@/components/ui/badge';
import { formatCount } from '@/lib/format/numbers';
import { RATINGS, type Rating } from '@/lib/model/constants';

export const RATING_STYLES: Record<Rating, { word: string; icon: LucideIcon; tone: Tone; fill: string }> = {
  good: { word: 'Good', icon: CircleCheck, tone: 'good', fill: 'bg-good-fill' },
  degraded: { word: 'Degraded', icon: TriangleAlert, tone: 'degraded', fill: 'bg-degraded-fill' },
  bad: { word: 'Bad', icon: OctagonX, tone: 'bad', fill: 'bg-bad-fill' },
  unknown: { word: 'Unknown', icon: CircleHelp, tone: 'neutral', fill: 'bg-edge' },
};

export const RatingBadge = memo(function RatingBadge({
  rating,
  unproven,
  why,
}: {
  rating: Rating;
  unproven?: boolean;
  why?: string;
}): ReactNode {
  const { word, icon, tone } = RATING_STYLES[rating];
  return (
    <Badge tone={unproven ? 'degraded' : tone} icon={unproven ? CircleHelp : icon}>
      {unproven ? `${word}, unproven` : why ? `${word}: ${why}` : word}
    </Badge>
  );
});

export function RatingBar({ counts }: { counts: Record<Rating, number> }): ReactNode {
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
      <p className="text-xs whitespace-nowrap text-muted tabular-nums">
        {RATINGS.filter((rating) => rating !== 'unknown' || counts.unknown > 0)
          .map((rating) => `${formatCount(counts[rating])} ${rating}`)
          .join(' · ')}
      </p>
    </div>
  );
}
