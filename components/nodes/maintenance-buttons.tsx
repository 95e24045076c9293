import { type ReactNode, useState } from 'react';
import { ResultList } from '@/components/changes/result-list';
import { Button } from '@/components/ui/button';
import { confirm } from '@/components/ui/confirm';
import { toast } from '@/components/ui/toasts';
import { call } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { useActor } from '@/lib/client/session';
import { listOf } from '@/lib/format/numbers';
import type { Maintenance, MaintenanceRequest, Node } from '@/lib/model/nodes';
import { whyNotChange } from '@/lib/model/permissions';
import { StartMaintenance } from './start-maintenance';

async function step(node: string, done: string, request?: Partial<MaintenanceRequest>): Promise<void> {
  const { $post, $delete } = api.nodes[':name'].maintenance;
  const { maintenance, results, warning } = await call(request ? $post : $delete, {
    param: { name: node },
    json: request ?? {},
  });
  const partial =
    maintenance && (maintenance.unread.length > 0 || maintenance.members.some(({ confirmed }) => !confirmed));
  toast({
    tone: partial || warning ? 'degraded' : 'good',
    title: partial ? `${node}: ${maintenance.summary}` : done,
    detail: warning ?? (partial && results.length > 0 && <ResultList results={results} />),
  });
}

function stopNow({ node, sessions }: Maintenance): void {
  confirm({
    title: `Stop ${node} now?`,
    consequence: (
      <p>
        Requests in flight finish. Its {sessions ? `${sessions} live` : 'remaining'} sessions move to other
        members, and are lost unless they are replicated.
      </p>
    ),
    verb: `Stop ${node}`,
    action: () => step(node, `${node} is stopped on every front end`, { mode: 'stop' }),
  });
}

function end({ node, phase, members }: Maintenance, { probes }: Node): void {
  const staying = members.filter(({ before }) => before && before !== 'active');
  const silent = probes.find(({ status }) => status === 'silent');
  const verb = phase === 'draining' ? 'Cancel the drain' : 'End maintenance';
  confirm({
    title: `${verb} of ${node}?`,
    consequence: (
      <>
        {silent && (
          <p className="font-medium text-bad">
            {node} does not answer at {silent.address}: {silent.detail}. Requests sent to it will have to fail
            over.
          </p>
        )}
        <p>Each of its members goes back to what it was before.</p>
        {staying.length > 0 && (
          <p>
            It will be{' '}
            {listOf(
              staying.map(({ before, balancer, frontend }) => `${before} in ${balancer} on ${frontend}`),
            )}
            .
          </p>
        )}
      </>
    ),
    verb: phase === 'draining' ? `Put ${node} back` : verb,
    action: () => step(node, `${node} is as it was before, on every front end`),
  });
}

export function MaintenanceButtons({
  node,
  maintenance,
}: {
  node: Node;
  maintenance: Maintenance | undefined;
}): ReactNode {
  const [starting, setStarting] = useState(false);
  const actor = useActor();
  const barred =
    actor &&
    node.members.map(({ frontend, group }) => whyNotChange(actor, { name: frontend, group })).find(Boolean);
  const { name } = node;
  const going = maintenance?.phase === 'ending' ? undefined : maintenance;
  const whyNot =
    node.members.length === 0 && !maintenance
      ? 'Only standalone workers use it, and mod_jk cannot stop those.'
      : null;
  return (
    <div className="flex gap-2">
      {!going && (
        <Button whyNot={barred ?? whyNot} onClick={() => setStarting(true)}>
          Start maintenance
        </Button>
      )}
      {going && (going.phase === 'draining' || going.members.some(({ confirmed }) => !confirmed)) && (
        <Button whyNot={barred} onClick={() => stopNow(going)}>
          Stop now
        </Button>
      )}
      {going && (
        <Button whyNot={barred} look={going.safe ? 'primary' : 'plain'} onClick={() => end(going, node)}>
          {going.phase === 'draining' ? 'Cancel' : 'End maintenance'}
        </Button>
      )}
      {starting && (
        <StartMaintenance
          node={name}
          onStart={(request) =>
            step(
              name,
              `${name} is ${request.mode === 'stop' ? 'stopped' : 'draining'} on every front end`,
              request,
            )
          }
          onClose={() => setStarting(false)}
        />
      )}
    </div>
  );
}
