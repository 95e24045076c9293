/** Rates that the server has summed, fetched each second while a page shows them. */
import { useMemo } from 'react';
import useSWR from 'swr';
import { poolKey } from '@/lib/model/groups';
import type { FlowsQuery, NodeLoad } from '@/lib/model/traffic';
import { call } from './api';
import { api } from './endpoints';
import { useConnection } from './stream/store';

const EVERY_MS = 1000;

/** Gives nothing while the server does not answer, since old rates would pass for present ones. */
function usePolled<T>(key: unknown[], load: () => Promise<T>): T | undefined {
  const lost = useConnection(({ status }) => status === 'lost');
  const { data, error } = useSWR<T, unknown>(lost ? null : key, load, {
    refreshInterval: EVERY_MS,
    dedupingInterval: 0,
    keepPreviousData: true,
    compare: Object.is,
    onErrorRetry: (_error, _key, _config, retry) => void setTimeout(() => void retry(), EVERY_MS),
  });
  return lost || error ? undefined : data;
}

/** The rates by pool key, and then by node. */
export function useFlows(query: FlowsQuery): Map<string, Map<string, number | null>> {
  const flows = usePolled(['flows', query], () => call(api.traffic.balancers.$get, { query }));
  return useMemo(
    () => new Map(flows?.balancers.map((pool) => [poolKey(pool), new Map(Object.entries(pool.nodes))])),
    [flows],
  );
}

/** By name: every node, or one with its members. */
export function useLoads(node?: string): Map<string, NodeLoad> {
  const loads = usePolled(['loads', node], () => call(api.traffic.nodes.$get, { query: { node } }));
  return useMemo(() => new Map(loads?.nodes.map((load) => [load.name, load])), [loads]);
}
