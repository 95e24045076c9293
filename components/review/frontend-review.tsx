import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Card, Empty } from '@/components/ui/layout';
import { toast } from '@/components/ui/toasts';
import { call, messageOf, useApi } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { useActor } from '@/lib/client/session';
import { plural } from '@/lib/format/numbers';
import { whyNotChange } from '@/lib/model/permissions';
import type { Review } from '@/lib/model/review';
import type { Frontend } from '@/lib/model/state';
import { ChangedSinceStartup } from './changed';
import { Finding, countFindings } from './finding';

export function FrontendReview({ frontend }: { frontend: Frontend }): ReactNode {
  const { name } = frontend;
  const { data, error } = useApi(api.review[':name'], { param: { name } });
  const actor = useActor();
  if (error) return <Notice tone="bad">{error.message}</Notice>;
  if (!data) return <Empty>Reviewing…</Empty>;

  const show = (finding: Review['findings'][number]): ReactNode => (
    <Finding key={finding.id} finding={finding}>
      <Button
        look="quiet"
        whyNot={actor && whyNotChange(actor, frontend)}
        onClick={() =>
          void call(api.review[':name'].dismissed[':finding'][finding.dismissedBy ? '$delete' : '$put'], {
            param: { name, finding: finding.id },
          }).catch((thrown: unknown) => toast({ tone: 'bad', title: messageOf(thrown) }))
        }
      >
        {finding.dismissedBy ? 'Bring back' : 'Dismiss'}
      </Button>
      {finding.dismissedBy && <span className="text-xs text-muted">Dismissed by {finding.dismissedBy}</span>}
    </Finding>
  );
  const open = data.findings.filter(({ dismissedBy, partOf }) => !partOf && !dismissedBy);
  const dismissed = data.findings.filter(({ dismissedBy, partOf }) => !partOf && dismissedBy);
  return (
    <>
      <Card title="Findings" note={countFindings(open)}>
        <div>
          {open.length > 0 ? (
            open.map(show)
          ) : (
            <Empty>{dismissed.length > 0 ? 'Nothing but what was dismissed.' : 'Nothing to report.'}</Empty>
          )}
        </div>
        {dismissed.length > 0 && (
          <details className="border-t">
            <summary className="cursor-pointer px-4 py-2.5 text-muted">
              {plural(dismissed.length, 'dismissed finding')}
            </summary>
            {dismissed.map(show)}
          </details>
        )}
        <p className="border-t px-4 py-2.5 text-xs text-muted">{data.unchecked.join(' ')}</p>
      </Card>
      {data.changed && <ChangedSinceStartup frontend={frontend} changed={data.changed} />}
    </>
  );
}
