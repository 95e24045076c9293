'use client';

import clsx from 'clsx';
import { Maximize } from 'lucide-react';
import { type ReactNode, useRef } from 'react';
import { conditionOf } from '@/components/balancers/labels';
import { RATING_STYLES } from '@/components/balancers/rating';
import { StandaloneWorkers } from '@/components/overview/standalone-workers';
import { useVerdict } from '@/components/shell/verdict';
import { TONES } from '@/components/ui/badge';
import { Boundary } from '@/components/ui/boundary';
import { Button } from '@/components/ui/button';
import { PageTitle } from '@/components/ui/page-title';
import { useApi } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { useFrontends, useStaleness } from '@/lib/client/fleet';
import { balancerPath } from '@/lib/client/paths';
import { formatMoment, formatRate } from '@/lib/format/numbers';
import type { Rating } from '@/lib/model/constants';
import { type Pool, membersOf, poolsOf, ratePool, sumKnown } from '@/lib/model/groups';
import { describeServing, shownRating } from '@/lib/model/health';
import { KINDS } from '@/lib/model/kinds';
import type { Member } from '@/lib/model/state';

const LISTED = 6;
const WORST_FIRST: Rating[] = ['bad', 'unknown', 'degraded', 'good'];

function condition(member: Member): string {
  if (member.health === 'standby') return 'standby';
  return shownRating(member) === 'good' ? formatRate(member.rate) : conditionOf(member);
}

function Tile({ pool, rating, stale }: { pool: Pool; rating: Rating; stale: boolean }): ReactNode {
  const members = membersOf(pool).map(({ member }) => member);
  const listed =
    members.length > LISTED
      ? members.filter((member) => shownRating(member) !== 'good').slice(0, LISTED)
      : members;
  const { word, icon: Icon, tone } = RATING_STYLES[rating];
  return (
    <section
      aria-label={`${pool.name} on ${pool.scopeName}`}
      className="min-w-0 overflow-hidden rounded-[0.5em] border bg-panel"
    >
      <div className={clsx('flex items-center gap-[0.5em] px-[0.8em] py-[0.5em]', TONES[tone])}>
        <h2 className="min-w-0 flex-1 truncate text-[1.6em] font-semibold">
          {pool.name} <span className="text-[0.5em] font-normal">{pool.scopeName}</span>
        </h2>
        <Icon aria-hidden size="1.3em" /> <span className="text-[1.2em] font-semibold">{word}</span>
      </div>
      <div className={clsx('space-y-[0.35em] p-[0.8em]', stale && 'stale')}>
        <p className="flex items-baseline justify-between text-muted tabular-nums">
          <span>
            <span className="text-[2.2em] leading-none font-semibold text-ink">
              {formatRate(stale ? null : sumKnown(members.map(({ rate }) => rate)))}
            </span>{' '}
            req/s
          </span>
          {!stale && describeServing(members)}
        </p>
        {listed.map((member) => {
          const look = RATING_STYLES[stale ? 'unknown' : shownRating(member)];
          return (
            <p
              key={member.name}
              className={clsx(
                'flex items-center gap-[0.4em] rounded-[0.25em] px-[0.4em] py-[0.15em] tabular-nums',
                look.tone !== 'good' && TONES[look.tone],
              )}
            >
              <look.icon
                aria-hidden
                size="0.9em"
                className={look.tone === 'good' ? 'text-good' : undefined}
              />
              <span className="flex-1 truncate">
                {(KINDS[pool.kind].namesMembersByUrl && member.route) || member.name}
              </span>{' '}
              {!stale && condition(member)}
            </p>
          );
        })}
      </div>
    </section>
  );
}

/** Everything is sized from the window, so that it fills a wall. Nobody points at it, so the worst comes first. */
export function Wall(): ReactNode {
  const whole = useRef<HTMLDivElement>(null);
  const whyStale = useStaleness();
  const { rating, text } = useVerdict();
  const events = useApi(api.events, { query: { limit: 3 } }).data?.events;
  const tiles = poolsOf(useFrontends() ?? [])
    .map((pool) => ({
      pool,
      rating: ratePool(pool, (one) => whyStale(one) !== null),
      stale: pool.parts.every(({ frontend }) => whyStale(frontend)),
    }))
    .sort((a, b) => WORST_FIRST.indexOf(a.rating) - WORST_FIRST.indexOf(b.rating));
  const { icon: Icon, tone } = RATING_STYLES[rating];
  const size = tiles.length > 8 ? 1.05 : tiles.length > 3 ? 1.35 : 1.8;
  return (
    <div
      ref={whole}
      className="space-y-[0.8em] overflow-auto bg-page leading-tight [&:fullscreen]:p-[1em]"
      style={{ fontSize: `max(1rem, ${size}vw)` }}
    >
      <PageTitle title="Wall" />
      <div
        className={clsx('flex items-center gap-[0.6em] rounded-[0.5em] px-[0.8em] py-[0.6em]', TONES[tone])}
      >
        <Icon aria-hidden size="2.2em" className="shrink-0" />
        <h1 className="flex-1 text-[2em] font-semibold tracking-tight">{text}</h1>
        <Button
          look="quiet"
          aria-label="Full screen"
          className="in-[:fullscreen]:hidden"
          onClick={() => void whole.current?.requestFullscreen()}
        >
          <Maximize aria-hidden size={18} />
        </Button>
      </div>
      <div className="grid gap-[0.8em] sm:grid-cols-[repeat(auto-fit,minmax(16em,1fr))]">
        {tiles.map((tile) => (
          <Boundary key={balancerPath(tile.pool)} what={tile.pool.name}>
            <Tile {...tile} />
          </Boundary>
        ))}
      </div>
      <Boundary what="The standalone workers">
        <StandaloneWorkers />
      </Boundary>
      <ol aria-label="Latest events" className="space-y-[0.3em] text-[0.85em]">
        {events?.map(({ id, at, text: told }) => (
          <li key={id} className="truncate">
            <span className="mr-[0.8em] text-muted tabular-nums">{formatMoment(at)}</span> {told}
          </li>
        ))}
      </ol>
    </div>
  );
}
