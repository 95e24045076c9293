import clsx from 'clsx';
import type { ReactNode } from 'react';
import { PermanentLines, useHolds } from '@/components/changes/holds';
import { Age } from '@/components/shell/age';
import { Card } from '@/components/ui/layout';
import { formatTime } from '@/lib/format/numbers';
import type { Maintenance } from '@/lib/model/nodes';
import { MaintenanceBadge, detailOf } from './node-status';

const AT_DEADLINE = { wait: 'it keeps waiting', stop: 'it is stopped', cancel: 'it goes back into service' };

function Steps({ maintenance }: { maintenance: Maintenance }): ReactNode {
  const { phase, safe, members, quietFor, quietSeconds, sessions } = maintenance;
  const confirmed = members.filter((member) => member.confirmed).length / (members.length || 1);
  const stopped = phase === 'stopped';
  const steps: [string, number][] = [
    ['No new sessions', stopped ? 1 : confirmed],
    [
      sessions === null ? 'Quiet' : 'Sessions ended',
      stopped ? 1 : sessions === null ? Math.min(1, quietFor / (quietSeconds || 1)) : 0,
    ],
    ['Stopped everywhere', safe ? 1 : stopped ? 0.8 * confirmed : 0],
  ];
  return (
    <ol aria-hidden className="grid max-w-3xl grid-cols-3 gap-1.5 text-xs text-muted">
      {steps.map(([label, done]) => (
        <li key={label}>
          <div className="mb-1 h-1.5 overflow-hidden rounded-full bg-raised">
            <div
              className={clsx('h-full motion-safe:transition-[width]', safe ? 'bg-good-fill' : 'bg-accent')}
              style={{ width: `${done * 100}%` }}
            />
          </div>
          {label}
        </li>
      ))}
    </ol>
  );
}

export function MaintenancePanel({ maintenance }: { maintenance: Maintenance }): ReactNode {
  const { phase, by, since, reason, deadline, atDeadline, members, unread } = maintenance;
  const { holds } = useHolds((hold) =>
    members.some(
      ({ frontend, balancer, member }) =>
        frontend === hold.frontend && balancer === hold.balancer && member === hold.member,
    ),
  );
  const problems = [
    ...members.flatMap(({ frontend, balancer, problem }) =>
      problem ? `${balancer} on ${frontend}: ${problem}` : [],
    ),
    ...unread.map((name) => `${name} has never answered, so it may use this node too.`),
  ];
  return (
    <Card
      title="Maintenance"
      note={
        <>
          Started by {by} <Age at={since} />
          {reason && `: ${reason}`}
        </>
      }
    >
      <div className="space-y-3 p-4">
        <p className="flex flex-wrap items-center gap-2 text-base">
          <span role="status" className="flex">
            <MaintenanceBadge maintenance={maintenance} />
          </span>{' '}
          {detailOf(maintenance)}
        </p>
        {phase !== 'ending' && <Steps maintenance={maintenance} />}
        {phase === 'draining' && deadline && (
          <p className="text-muted">
            At its deadline, {formatTime(deadline)}, {AT_DEADLINE[atDeadline]}.
          </p>
        )}
        {[...new Set(problems)].map((problem) => (
          <p key={problem} className="wrap-anywhere text-degraded">
            {problem}
          </p>
        ))}
        {holds.length > 0 && phase !== 'ending' && (
          <details>
            <summary className="cursor-pointer py-0.5 text-muted">
              Requests can slip through when Apache reloads
            </summary>
            <div className="mt-2 max-w-3xl space-y-2">
              <PermanentLines holds={holds} />
            </div>
          </details>
        )}
      </div>
    </Card>
  );
}
