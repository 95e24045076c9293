'use client';

import type { ReactNode } from 'react';
import { Badge, Notice, type Tone } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { SearchBox } from '@/components/ui/inputs';
import { Empty, PageHeader, Table } from '@/components/ui/layout';
import { useApi } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { apiPath, withQuery } from '@/lib/client/paths';
import { useParam } from '@/lib/client/url-state';
import { formatTime } from '@/lib/format/numbers';
import type { AuditEntry } from '@/lib/model/audit';

const OUTCOMES: Record<AuditEntry['outcome'], Tone> = {
  done: 'good',
  observed: 'neutral',
  pending: 'degraded',
  unconfirmed: 'degraded',
  refused: 'degraded',
  failed: 'bad',
};

const ACTIONS: Record<string, string | undefined> = {
  change: 'Change',
  outside: 'Changed outside',
  reload: 'Forgotten at a reload',
  'hold.restore': 'Hold put back',
  'hold.release': 'Hold released',
  'maintenance.start': 'Maintenance started',
  'maintenance.stop': 'Drain over, node stopped',
  'maintenance.end': 'Maintenance ended',
  reset: 'Counters reset',
  recover: 'Recover',
  add: 'Member added',
  connect: 'Front end connected',
  'review.dismiss': 'Finding dismissed',
  'review.restore': 'Finding brought back',
  request: 'Request',
  'sign-in': 'Sign-in',
  'user.add': 'User added',
  'user.role': 'Role changed',
  'user.password': 'Password changed',
  'user.remove': 'User removed',
  'user.sign-out': 'User signed out',
  'token.add': 'Token created',
  'token.remove': 'Token revoked',
};

function Entry({ entry }: { entry: AuditEntry }): ReactNode {
  const {
    at,
    who,
    action,
    frontend,
    balancer,
    member,
    worker,
    node,
    reason,
    before,
    after,
    outcome,
    message,
  } = entry;
  const show = (value: unknown): string => (value === '' ? '""' : String(value));
  return (
    <tr className="align-top max-md:grid max-md:grid-cols-[1fr_auto] max-md:py-2 max-md:*:min-w-0 max-md:*:px-4! max-md:*:py-0.5! max-md:*:empty:hidden max-md:*:nth-[n+3]:col-span-2">
      <td className="whitespace-nowrap text-muted">
        <time dateTime={at}>{formatTime(at)}</time>
      </td>
      <td>
        {who}
        {['token', 'proxy'].includes(entry.via) && <p className="text-xs text-muted">by {entry.via}</p>}
      </td>
      <td className="min-w-36">
        {ACTIONS[action] ?? action}
        {reason && <p className="max-w-xs text-xs wrap-anywhere text-muted">{reason}</p>}
      </td>
      <td className="min-w-44 wrap-anywhere">
        {worker ?? member ?? balancer ?? node}
        <p className="text-xs text-muted">{[member && balancer, frontend].filter(Boolean).join(' on ')}</p>
      </td>
      <td className="min-w-56 font-mono text-xs leading-5 wrap-anywhere">
        {Object.keys({ ...before, ...after }).map((name) => (
          <p key={name}>
            {name}:{' '}
            {[before[name], after[name]]
              .filter((value) => value !== undefined)
              .map(show)
              .join(' → ')}
          </p>
        ))}
      </td>
      <td className="min-w-48">
        <Badge tone={OUTCOMES[outcome]}>{outcome}</Badge>
        {message && <p className="mt-0.5 max-w-sm text-xs wrap-anywhere text-muted">{message}</p>}
      </td>
    </tr>
  );
}

export function AuditPage(): ReactNode {
  const [q, setQ] = useParam('q');
  const [outcome, setOutcome] = useParam('outcome');
  const [day, setDay] = useParam('day');
  const [before, setBefore] = useParam('before');
  const timeOn = (time: string): string | undefined =>
    Number.isNaN(Date.parse(`${day}T${time}`)) ? undefined : new Date(`${day}T${time}`).toISOString();
  const filter = {
    q,
    outcome: outcome as AuditEntry['outcome'],
    from: timeOn('00:00:00'),
    to: timeOn('23:59:59.999'),
  };
  const { data, error } = useApi(api.audit, { query: { ...filter, before } });
  const refilter = (set: (value: string) => void, value: string): void => {
    set(value);
    setBefore('');
  };
  return (
    <>
      <PageHeader
        title="Audit log"
        below="Every change and attempt, and every change seen to come from elsewhere."
      >
        {['csv', 'json'].map((format) => (
          <a
            key={format}
            className="link px-1 leading-8"
            download
            href={apiPath(withQuery('audit/export', { ...filter, format }))}
          >
            Export {format.toUpperCase()}
          </a>
        ))}
      </PageHeader>
      {error && <Notice tone="bad">{error.message}</Notice>}
      <div className="rounded-lg border bg-panel max-md:[&_thead]:hidden">
        <div className="flex flex-wrap gap-2 border-b px-4 py-2.5">
          <SearchBox label="Search the log" value={q} onChange={(value) => refilter(setQ, value)} />
          <select
            aria-label="Outcome"
            className="control"
            value={outcome}
            onChange={({ target }) => refilter(setOutcome, target.value)}
          >
            <option value="">Any outcome</option>
            {Object.keys(OUTCOMES).map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
          <input
            type="date"
            aria-label="Day"
            className="control"
            defaultValue={day}
            onChange={({ target }) => refilter(setDay, target.value)}
          />
        </div>
        {data?.entries.length === 0 ? (
          <Empty>
            {q || outcome || day ? 'No entry matches the filter.' : 'Nothing has been changed yet.'}
          </Empty>
        ) : (
          <Table
            label="Audit log"
            headings={['When', 'Who', 'What, and why', 'Where', 'Before and after', 'Outcome']}
          >
            {data?.entries.map((entry) => (
              <Entry key={entry.id} entry={entry} />
            ))}
          </Table>
        )}
      </div>
      <div className="flex justify-end gap-2">
        {before && <Button onClick={() => setBefore('')}>Newest</Button>}
        {data?.next != null && <Button onClick={() => setBefore(String(data.next))}>Older</Button>}
      </div>
    </>
  );
}
