import type { ReactNode } from 'react';
import { RatingBadge } from '@/components/balancers/rating';
import { Notice } from '@/components/ui/badge';
import { plural } from '@/lib/format/numbers';
import type { CheckResult } from '@/lib/model/connect';
import { NOTHING_HERE } from '@/lib/model/health';
import { KINDS } from '@/lib/model/kinds';

export function Found({ result: { found, error, url } }: { result: CheckResult }): ReactNode {
  if (!found) return <Notice tone="bad">{error?.message}</Notice>;
  const { kind, software, balancers, workers, readOnly } = found;
  return (
    <div className="space-y-2">
      <Notice tone="good">
        Found a {KINDS[kind].controlPage} at {url}, on {software}.
      </Notice>
      {readOnly && <Notice tone="degraded">{readOnly}</Notice>}
      <ul aria-label="What it has" className="space-y-1.5 px-3">
        {balancers.map(({ name, rating, members, readOnly: why }) => (
          <li key={name} className="wrap-anywhere">
            <RatingBadge rating={rating} /> <strong className="font-medium">{name}</strong>,{' '}
            {plural(members, 'member')}. {why}
          </li>
        ))}
        {balancers.length + workers === 0 && <li>{NOTHING_HERE}</li>}
        {workers > 0 && <li className="text-muted">{plural(workers, 'standalone worker')}</li>}
      </ul>
      {balancers.length > 0 && KINDS[kind].scopeWarning && (
        <Notice tone="neutral">{KINDS[kind].scopeWarning}</Notice>
      )}
    </div>
  );
}
