import type { ReactNode } from 'react';
import { conditionOf } from '@/components/balancers/labels';
import { MemberBadge, RatingBadge, RatingBar } from '@/components/balancers/rating';
import { Link } from '@/components/ui/link';
import { useStaleness } from '@/lib/client/fleet';
import { balancerPath } from '@/lib/client/paths';
import { formatRate, plural } from '@/lib/format/numbers';
import { type Pool, type PoolMember, ratePool, sumKnown } from '@/lib/model/groups';
import { shownRating } from '@/lib/model/health';
import { KINDS } from '@/lib/model/kinds';

const LISTED = 5;

/** A balancer at a glance. Of a long list of members, it shows those that need attention first. */
export function PoolCard({
  pool,
  rows,
  listed,
}: {
  pool: Pool;
  rows: PoolMember[];
  listed: PoolMember[];
}): ReactNode {
  const whyStale = useStaleness();
  const stale = pool.parts.every(({ frontend }) => whyStale(frontend));
  const members = listed.map(({ member }) => member);
  const first =
    members.length > LISTED
      ? [
          ...members.filter((member) => shownRating(member) !== 'good'),
          ...members.filter((member) => shownRating(member) === 'good'),
        ]
      : members;
  const rating = ratePool(pool, (frontend) => whyStale(frontend) !== null);
  return (
    <section
      aria-label={`${pool.name} on ${pool.scopeName}, ${KINDS[pool.kind].label}`}
      className="relative min-w-0 space-y-3 rounded-lg border bg-panel p-4 hover:border-edge"
    >
      <div className="flex items-start justify-between gap-3">
        <div className="min-w-0">
          <h2 className="flex items-center gap-2 text-base font-semibold">
            <Link href={balancerPath(pool)} className="truncate after:absolute after:inset-0 after:z-1">
              {pool.name}
            </Link>
            <RatingBadge rating={rating} />
          </h2>
          <p className="truncate text-xs text-muted">
            {pool.scopeName} · {KINDS[pool.kind].label}
            {pool.parts.length > 1 && ` · ${plural(pool.parts.length, 'front end')}`}
          </p>
        </div>
        <p className="text-right text-xs text-muted">
          <span className="block text-xl leading-6 font-semibold text-ink tabular-nums">
            {formatRate(stale ? null : sumKnown(rows.map(({ member }) => member.rate)))}
          </span>{' '}
          req/s
        </p>
      </div>
      <div className={stale ? 'stale space-y-3' : 'space-y-3'}>
        <RatingBar members={rows.map(({ member }) => member)} />
        <ul className="space-y-1.5 border-t pt-3">
          {first.slice(0, LISTED).map((member) => (
            <li key={member.name} className="flex items-center gap-2">
              <span className="flex-1 truncate">{member.name}</span>
              <span className="text-xs whitespace-nowrap text-muted">{conditionOf(member)}</span>
              <MemberBadge member={member} />
              <span className="w-11 text-right tabular-nums">{formatRate(stale ? null : member.rate)}</span>
            </li>
          ))}
          {first.length > LISTED && <li className="text-xs text-muted">and {first.length - LISTED} more</li>}
        </ul>
      </div>
    </section>
  );
}
