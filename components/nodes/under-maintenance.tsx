import type { ReactNode } from 'react';
import { toneOf } from '@/components/rollouts/rollout-panel';
import { Age } from '@/components/shell/age';
import { Badge } from '@/components/ui/badge';
import { Card } from '@/components/ui/layout';
import { Link } from '@/components/ui/link';
import { useMaintenance } from '@/lib/client/nodes';
import { nodePath, pagePath } from '@/lib/client/paths';
import { useRollouts } from '@/lib/client/rollouts';
import { isOver } from '@/lib/model/rollout-summary';
import { MaintenanceBadge, detailOf } from './node-status';

export function UnderMaintenance(): ReactNode {
  const all = useMaintenance();
  const rollouts = useRollouts().filter((one) => !isOver(one));
  if (all.length + rollouts.length === 0) return null;
  return (
    <Card title="In maintenance">
      <ul className="divide-y">
        {rollouts.map((one) => (
          <li key={one.id} className="flex flex-wrap items-center gap-x-3 gap-y-1 px-4 py-2.5">
            <Link
              className="link font-semibold"
              href={pagePath('balancer', { via: one.frontends[0] ?? '', name: one.balancer })}
            >
              {one.balancer}
            </Link>
            <Badge tone={toneOf(one)}>Rolling restart</Badge>
            <span className="wrap-anywhere">{one.summary}</span>
          </li>
        ))}
        {all.map((one) => (
          <li key={one.id} className="flex flex-wrap items-center gap-x-3 gap-y-1 px-4 py-2.5">
            <Link className="link font-semibold" href={nodePath(one.node)}>
              {one.node}
            </Link>
            <MaintenanceBadge maintenance={one} />
            <span className="grow">{detailOf(one)}</span>
            <span className="text-xs wrap-anywhere text-muted">
              {one.by}, <Age at={one.since} />
              {one.reason && `: ${one.reason}`}
            </span>
          </li>
        ))}
      </ul>
    </Card>
  );
}
