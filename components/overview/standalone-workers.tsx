import type { ReactNode } from 'react';
import { WorkerHealth } from '@/components/balancers/rating';
import { Card, Table } from '@/components/ui/layout';
import { Link } from '@/components/ui/link';
import { useFrontends, useStaleness } from '@/lib/client/fleet';
import { pagePath } from '@/lib/client/paths';
import { formatRate } from '@/lib/format/numbers';

const LISTED = 20;

/** The workers that belong to no balancer, failed ones first. */
export function StandaloneWorkers(): ReactNode {
  const whyStale = useStaleness();
  const rows = (useFrontends() ?? [])
    .flatMap((frontend) =>
      frontend.workers.map((worker) => ({ frontend, worker, stale: whyStale(frontend) !== null })),
    )
    .sort((a, b) => Number(b.worker.health === 'failed') - Number(a.worker.health === 'failed'));
  if (rows.length === 0) return null;
  return (
    <Card title="Standalone workers" note={rows.length > LISTED && `The first ${LISTED} of ${rows.length}`}>
      <Table label="Standalone workers" headings={['Worker', 'Health', 'Front end', 'Address', '>Req/s']}>
        {rows.slice(0, LISTED).map(({ frontend, worker, stale }) => (
          <tr key={`${frontend.name} ${worker.name}`} className={stale ? 'stale' : undefined}>
            <th scope="row" className="font-medium">
              <Link
                className="link"
                href={pagePath('frontend', { name: frontend.name, worker: worker.name })}
              >
                {worker.name}
              </Link>
            </th>
            <td>
              <WorkerHealth worker={stale ? { health: 'unknown' } : worker} />
            </td>
            <td className="whitespace-nowrap">{frontend.name}</td>
            <td className="font-mono text-xs">
              {worker.host}:{worker.port}
            </td>
            <td className="text-right">{formatRate(stale ? null : worker.rate)}</td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}
