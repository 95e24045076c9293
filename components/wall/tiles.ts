/** What the wall has a tile for: each balancer, and each standalone worker once for its group. */
import { type Look, lookOfMember } from '@/components/balancers/rating';
import { scopeNameOf } from '@/components/frontends/group-filter';
import { groupBy } from '@/lib/format/collections';
import type { Directory } from '@/lib/model/directory';
import { poolKey, poolsOf, sumKnown } from '@/lib/model/groups';
import { WORST_FIRST, rateWorker, worstHealth } from '@/lib/model/health';
import { type PoolSummary, STATUSES, type Status, summarisePool } from '@/lib/model/pool-summary';
import type { Frontend } from '@/lib/model/state';

export interface WallTile {
  key: string;
  name: string;
  scopeName: string;
  status: Status;
  rate: number | null;
  /** A standalone worker has none. */
  summary?: PoolSummary;
  /** The worst first. */
  members(count: number): { label: string; look: Look }[];
}

/** Nobody points at a wall, so the worst comes first. */
export function wallTiles(
  frontends: Frontend[],
  isStale: (frontend: Frontend) => boolean,
  directory: Directory,
): WallTile[] {
  const balancers = poolsOf(frontends).map((pool): WallTile => {
    const { name, scopeName, parts } = pool;
    const summary = summarisePool(pool, isStale);
    const names = parts.map(({ frontend }) => frontend.name);
    const members: WallTile['members'] = (count) =>
      summary.members
        .toSorted((a, b) => WORST_FIRST.indexOf(a.health) - WORST_FIRST.indexOf(b.health))
        .slice(0, count)
        .map((member) => ({ label: directory.labelOf(names, name, member), look: lookOfMember(member) }));
    return {
      key: poolKey(pool),
      name,
      scopeName,
      status: summary.status,
      rate: summary.rate,
      summary,
      members,
    };
  });
  const copies = frontends.flatMap((frontend) =>
    frontend.workers
      .filter(({ health }) => health !== 'out')
      .map(({ name, health, rate }) => ({
        name,
        scopeName: scopeNameOf(frontend),
        ...(isStale(frontend) ? { health: 'unknown' as const, rate: null } : { health, rate }),
      })),
  );
  const workers = [...groupBy(copies, ({ scopeName, name }) => `${scopeName}\n${name}`)].map(
    ([key, own]): WallTile => ({
      key,
      name: own[0]?.name ?? '',
      scopeName: own[0]?.scopeName ?? '',
      status: rateWorker({ health: worstHealth(own.map(({ health }) => health)) }),
      rate: sumKnown(own.map(({ rate }) => rate)),
      members: () => [],
    }),
  );
  return [...balancers, ...workers].sort((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status));
}
