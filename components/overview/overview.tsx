'use client';

import clsx from 'clsx';
import type { ReactNode } from 'react';
import { matchesSearch } from '@/components/balancers/member-order';
import { RATING_STYLES } from '@/components/balancers/rating';
import { RecentEvents } from '@/components/events/recent-events';
import { UnderMaintenance } from '@/components/nodes/under-maintenance';
import { Age } from '@/components/shell/age';
import { useVerdict } from '@/components/shell/verdict';
import { Badge, TONES } from '@/components/ui/badge';
import { Boundary } from '@/components/ui/boundary';
import { SearchBox } from '@/components/ui/inputs';
import { Card, Empty, Table } from '@/components/ui/layout';
import { Link } from '@/components/ui/link';
import { PageTitle } from '@/components/ui/page-title';
import { useFrontends, useStaleness } from '@/lib/client/fleet';
import { balancerPath, frontendPath } from '@/lib/client/paths';
import { useParam } from '@/lib/client/url-state';
import { plural } from '@/lib/format/numbers';
import { type Pool, membersOf, poolsOf } from '@/lib/model/groups';
import { NOTHING_HERE, showsNothing } from '@/lib/model/health';
import { KINDS } from '@/lib/model/kinds';
import type { Frontend } from '@/lib/model/state';
import { PoolCard } from './pool-card';
import { StandaloneWorkers } from './standalone-workers';

/** Names where the trouble is, since the cards keep their links and it may be far down the page. */
function Verdict({ frontends, pools }: { frontends: Frontend[]; pools: Pool[] }): ReactNode {
  const { rating, text } = useVerdict();
  const whyStale = useStaleness();
  const { icon: Icon, tone } = RATING_STYLES[rating];
  const rated = (wanted: string): Pool[] =>
    pools.filter(({ parts }) =>
      parts.some(({ frontend, balancer }) => !whyStale(frontend) && balancer.rating === wanted),
    );
  const links = [
    ...[...new Set([...rated('bad'), ...rated('degraded'), ...rated('unknown')])].map((pool) => ({
      label: `${pool.name} on ${pool.scopeName}`,
      href: balancerPath(pool),
    })),
    ...frontends
      .filter(
        (one) =>
          whyStale(one) ?? (showsNothing(one) || one.workers.some(({ health }) => health === 'failed')),
      )
      .map(({ name }) => ({ label: name, href: frontendPath(name) })),
  ];
  return (
    <div className="flex min-w-0 items-center gap-3">
      <div className={clsx('grid size-12 shrink-0 place-items-center rounded-xl', TONES[tone])}>
        <Icon aria-hidden size={26} />
      </div>
      <div className="min-w-0">
        <h1 className="text-xl font-semibold tracking-tight sm:text-2xl">{text}</h1>
        <p className="flex h-6 items-center gap-3 overflow-x-auto whitespace-nowrap text-muted">
          {links.length === 0 &&
            `${pools.length > 0 ? plural(pools.length, 'balancer') : plural(frontends.flatMap(({ workers }) => workers).length, 'standalone worker')} on ${plural(frontends.length, 'front end')}`}
          {links.map(({ label, href }) => (
            <Link key={href} className="link leading-6" href={href}>
              {label}
            </Link>
          ))}
        </p>
      </div>
    </div>
  );
}

function FrontendList({ frontends }: { frontends: Frontend[] }): ReactNode {
  const whyStale = useStaleness();
  return (
    <Card title="Front ends">
      <Table label="Front ends" headings={['Name', 'Status', 'Group', 'Kind', 'Server', 'Read']}>
        {frontends.map((frontend) => {
          const { name, group, kind, server, readOnly, updatedAt, demo } = frontend;
          const stale = whyStale(frontend);
          return (
            <tr key={name}>
              <th scope="row" className="font-medium whitespace-nowrap">
                <Link className="link" href={frontendPath(name)}>
                  {name}
                </Link>
              </th>
              <td>
                <div className="flex items-baseline gap-2">
                  <Badge tone={stale ? 'bad' : 'good'}>
                    {stale ? (updatedAt ? 'Stale' : 'Not read') : 'Answering'}
                  </Badge>
                  {readOnly && <Badge>Read-only</Badge>}
                  {!stale && showsNothing(frontend) && (
                    <span className="max-w-xl min-w-56 text-xs">{NOTHING_HERE}</span>
                  )}
                  {demo && <Badge tone="accent">Demo</Badge>}
                  {stale && <span className="max-w-xl min-w-56 text-xs">{stale}</span>}
                </div>
              </td>
              <td>{group ?? '–'}</td>
              <td>{kind ? KINDS[kind].label : '–'}</td>
              <td className="whitespace-nowrap text-muted">{server?.software ?? '–'}</td>
              <td className="w-28 text-muted">
                <Age at={updatedAt} />
              </td>
            </tr>
          );
        })}
      </Table>
    </Card>
  );
}

export function Overview(): ReactNode {
  const frontends = useFrontends() ?? [];
  const [search, setSearch] = useParam('q');
  const pools = poolsOf(frontends);
  const cards = pools.flatMap((pool) => {
    const rows = membersOf(pool);
    const named = `${pool.name} ${pool.scopeName}`.toLowerCase().includes(search.trim().toLowerCase());
    const listed = named ? rows : rows.filter(({ member }) => matchesSearch(member, search));
    return named || listed.length > 0 ? (
      <Boundary key={balancerPath(pool)} what={pool.name}>
        <PoolCard pool={pool} rows={rows} listed={listed} />
      </Boundary>
    ) : (
      []
    );
  });
  return (
    <>
      <PageTitle title="Overview" />
      <div className="flex items-center justify-between gap-4 py-1 max-sm:flex-wrap">
        <Boundary what="The headline">
          <Verdict frontends={frontends} pools={pools} />
        </Boundary>
        <SearchBox label="Find a balancer or member" value={search} onChange={setSearch} />
      </div>
      <div className="grid gap-4 sm:grid-cols-[repeat(auto-fit,minmax(24rem,1fr))]">{cards}</div>
      {cards.length === 0 && (pools.length > 0 || frontends.every(showsNothing)) && (
        <Empty>
          {pools.length > 0
            ? 'No balancer or member matches the search.'
            : 'No front end has shown a balancer yet.'}
        </Empty>
      )}
      <Boundary what="The standalone workers">
        <StandaloneWorkers />
      </Boundary>
      <Boundary what="Maintenance">
        <UnderMaintenance />
      </Boundary>
      <Boundary what="Recent events">
        <RecentEvents />
      </Boundary>
      <Boundary what="The front ends">
        <FrontendList frontends={frontends} />
      </Boundary>
    </>
  );
}
