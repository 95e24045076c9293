import { type ReactNode, useState } from 'react';
import { ResultList } from '@/components/changes/result-list';
import { Button } from '@/components/ui/button';
import { confirm } from '@/components/ui/confirm';
import { toast } from '@/components/ui/toasts';
import { call } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { useNodeDenial } from '@/lib/client/session';
import { listOf } from '@/lib/format/numbers';
import { isConfirmed } from '@/lib/model/maintenance';
import type { Maintenance, MaintenanceRequest, Node } from '@/lib/model/nodes';
import { detailOf } from './node-status';
import { StartMaintenance } from './start-maintenance';

const route = api.nodes[':name'].maintenance;

/** `done` is said only if every front end has confirmed the step. */
async function takeOut(name: string, done: string, request: Partial<MaintenanceRequest>): Promise<void> {
  const { maintenance, results } = await call(route.$post, { param: { name }, json: request });
  if (maintenance && isConfirmed(maintenance)) return toast({ tone: 'good', title: done });
  toast({
    tone: 'degraded',
    title: maintenance ? `${maintenance.node}: ${maintenance.summary}` : 'The maintenance was ended at once.',
    detail: results.length > 0 && <ResultList results={results} />,
  });
}

async function putBack({ id, node }: Maintenance, force: boolean = false): Promise<void> {
  const { maintenance, results, summary, restored } = await call(route.$delete, {
    param: { name: id },
    json: { id, force },
  });
  toast({
    tone: restored ? 'good' : 'degraded',
    title: `${node}: ${maintenance?.summary ?? summary}`,
    detail: maintenance && results.length > 0 && <ResultList results={results} />,
  });
}

function stopNow({ id, node, sessions, blockedBy }: Maintenance): void {
  const force = blockedBy.length > 0;
  confirm({
    title: `Stop ${node} now?`,
    consequence: (
      <>
        {force && (
          <p className="font-medium text-bad">
            This leaves {listOf(blockedBy)} with too few working members.
          </p>
        )}
        <p>
          Requests in flight finish. Its {sessions ? `${sessions} live` : 'remaining'} sessions move to other
          members, and are lost unless they are replicated.
        </p>
      </>
    ),
    verb: `Stop ${node}`,
    type: force ? node : undefined,
    action: () => takeOut(id, `${node} is stopped on every front end`, { mode: 'stop', force }),
  });
}

function skipCheck(maintenance: Maintenance): void {
  confirm({
    title: `Put ${maintenance.node} back although it is not ready?`,
    consequence: <p>{detailOf(maintenance)} Requests sent to it may fail.</p>,
    verb: 'Put it back anyway',
    action: () => putBack(maintenance, true),
  });
}

function end(maintenance: Maintenance, { probes }: Node): void {
  const { node, phase, members } = maintenance;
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
        <p>
          Each of its members goes back to what it was before
          {phase === 'stopped' &&
            ', once its readiness check or Tomcat manager, if it has one, shows it ready'}
          .
        </p>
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
    action: () => putBack(maintenance),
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
  const barred = useNodeDenial(node.members);
  // Ending touches only the members that were taken.
  const barredFromEnding = useNodeDenial(
    node.members.filter((one) =>
      maintenance?.members.some((taken) => taken.before && taken.frontend === one.frontend),
    ),
  );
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
          {maintenance?.awaitsReadiness ? 'Keep it out' : 'Start maintenance'}
        </Button>
      )}
      {going && (going.phase === 'draining' || going.members.some(({ confirmed }) => !confirmed)) && (
        <Button whyNot={barred} onClick={() => stopNow(going)}>
          Stop now
        </Button>
      )}
      {going && (
        <Button
          whyNot={barredFromEnding}
          look={going.safe ? 'primary' : 'plain'}
          onClick={() => end(going, node)}
        >
          {going.phase === 'draining' ? 'Cancel' : 'End maintenance'}
        </Button>
      )}
      {maintenance?.awaitsReadiness && (
        <Button whyNot={barredFromEnding} onClick={() => skipCheck(maintenance)}>
          Put back anyway
        </Button>
      )}
      {starting && (
        <StartMaintenance
          nodes={[name]}
          onStart={(request) =>
            takeOut(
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
