'use client';

import type { ReactNode } from 'react';
import { Badge } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { SearchBox } from '@/components/ui/inputs';
import { Empty, PageHeader, Table } from '@/components/ui/layout';
import { Link } from '@/components/ui/link';
import { type LiveMember, useLiveMembers, useMaintenance, useNodes } from '@/lib/client/nodes';
import { nodePath } from '@/lib/client/paths';
import { useParam } from '@/lib/client/url-state';
import { unique } from '@/lib/format/collections';
import { formatCount, formatRate, listOf } from '@/lib/format/numbers';
import { KINDS } from '@/lib/model/kinds';
import type { Maintenance, Node } from '@/lib/model/nodes';
import { MaintenanceButtons } from './maintenance-buttons';
import { MaintenanceBadge, NodeRating, ProbeBadge, WarmUpBadge, detailOf, totalOf } from './node-status';
import { TakeOutTogether } from './take-out-together';

const SHOWN = 100;

function Uses({ node }: { node: Node }): ReactNode {
  const uses = new Map<string, Set<string>>();
  const add = (what: string, frontend: string): unknown =>
    uses.set(what, (uses.get(what) ?? new Set()).add(frontend));
  for (const { balancer, kind, frontend } of node.members) add(`${balancer}\n${KINDS[kind].label}`, frontend);
  for (const { worker, frontend } of node.workers) add(`${worker}\nstandalone`, frontend);
  return [...uses].map(([what, frontends]) => {
    const [name, kind] = what.split('\n');
    return (
      <p key={what}>
        {name}{' '}
        <span className="text-xs text-muted">
          {kind} on {listOf([...frontends])}
        </span>
      </p>
    );
  });
}

function NodeRow({
  node,
  members,
  maintenance,
  ticked,
  onTick,
}: {
  node: Node;
  members: LiveMember[];
  maintenance?: Maintenance;
  ticked: boolean;
  onTick: (on: boolean) => void;
}): ReactNode {
  return (
    <tr className="max-md:flex max-md:flex-wrap max-md:items-center max-md:justify-between max-md:py-1 max-md:*:px-4!">
      <th scope="row" className="font-normal">
        <div className="flex items-center gap-3">
          <div>
            <Link className="link font-semibold" href={nodePath(node.name)}>
              {node.name}
            </Link>
            <p className="font-mono text-xs text-muted">{node.addresses.join(' ')}</p>
          </div>
          <input
            type="checkbox"
            className="order-first"
            aria-label={`Select ${node.name}`}
            checked={ticked}
            disabled={node.members.length === 0}
            onChange={({ target }) => onTick(target.checked)}
          />
        </div>
      </th>
      <td>
        <div className="flex flex-wrap gap-1">
          <NodeRating node={node} members={members} />
          <ProbeBadge probes={node.probes} />
          <WarmUpBadge node={node.name} />
          {node.warnings.length > node.lookalikes.length && <Badge tone="degraded">Route differs</Badge>}
          {node.lookalikes.length > 0 && <Badge tone="degraded">Look-alike</Badge>}
        </div>
      </td>
      <td className="max-md:w-full">
        <Uses node={node} />
      </td>
      <td className="text-right font-semibold max-md:hidden">{formatRate(totalOf(members, 'rate'))}</td>
      <td className="text-right max-md:hidden">{formatCount(totalOf(members, 'busy'))}</td>
      <td className="md:w-[34%] md:pl-8!">
        <div className="flex items-center justify-between gap-3 max-md:flex-wrap md:h-11">
          <div className="min-w-0 empty:max-md:hidden">
            {maintenance && (
              <>
                <MaintenanceBadge maintenance={maintenance} />
                <p className="truncate text-xs text-muted md:max-w-64">{detailOf(maintenance)}</p>
              </>
            )}
          </div>
          <MaintenanceButtons node={node} maintenance={maintenance} />
        </div>
      </td>
    </tr>
  );
}

export function NodesPage(): ReactNode {
  const [nodes, maintenance, membersOf] = [useNodes(), useMaintenance(), useLiveMembers()];
  const [search, setSearch] = useParam('q');
  const [selected, setSelected] = useParam('selected');
  const ticked = selected.split('\n');
  const chosen = nodes?.filter(({ name }) => ticked.includes(name)) ?? [];
  const tick = (names: string[]): void => setSelected(names.filter(Boolean).join('\n'));
  const machines = unique(chosen.map(({ machine }) => machine));
  const neighbours =
    nodes?.filter(({ machine, members }) => machines.includes(machine) && members.length > 0) ?? [];
  const found = nodes?.filter(({ name, addresses, members }) =>
    [name, ...addresses, ...members.map(({ balancer }) => balancer)]
      .join(' ')
      .toLowerCase()
      .includes(search.trim().toLowerCase()),
  );
  return (
    <>
      <PageHeader title="Nodes" below="Each backend server, with every balancer that sends it traffic.">
        {neighbours.length > chosen.length && (
          <Button onClick={() => tick(neighbours.map(({ name }) => name))}>
            Select all {neighbours.length} on {machines.length > 1 ? 'these machines' : machines[0]}
          </Button>
        )}
        {chosen.length > 0 && <TakeOutTogether nodes={chosen} onDone={() => tick([])} />}
        <SearchBox label="Find a node" value={search} onChange={setSearch} />
      </PageHeader>
      <div className="rounded-lg border bg-panel max-md:[&_thead]:hidden">
        {found?.length ? (
          <Table
            label="Nodes"
            headings={['Node', 'Rating', 'Used by', '>Req/s', '>In flight', '>Maintenance']}
          >
            {found.slice(0, SHOWN).map((node) => (
              <NodeRow
                key={node.name}
                node={node}
                members={membersOf(node)}
                ticked={ticked.includes(node.name)}
                onTick={(on) =>
                  tick(on ? [...ticked, node.name] : ticked.filter((name) => name !== node.name))
                }
                maintenance={maintenance.find((one) => one.node === node.name)}
              />
            ))}
          </Table>
        ) : (
          <Empty>
            {!nodes
              ? 'Loading…'
              : nodes.length > 0
                ? 'No node matches the search.'
                : 'No front end has shown a backend yet.'}
          </Empty>
        )}
      </div>
      {found && found.length > SHOWN && (
        <p className="text-muted">
          These are the first {SHOWN} of {formatCount(found.length)}. Search to find the others.
        </p>
      )}
    </>
  );
}
