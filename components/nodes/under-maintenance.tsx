import type { ReactNode } from 'react';
import { Age } from '@/components/shell/age';
import { Card } from '@/components/ui/layout';
import { Link } from '@/components/ui/link';
import { useMaintenance } from '@/lib/client/nodes';
import { nodePath } from '@/lib/client/paths';
import { MaintenanceBadge, detailOf } from './node-status';

export function UnderMaintenance(): ReactNode {
  const all = useMaintenance();
  if (all.length === 0) return null;
  return (
    <Card title="In maintenance">
      <ul className="divide-y">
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
