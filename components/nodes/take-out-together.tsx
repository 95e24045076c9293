import { type ReactNode, useState } from 'react';
import { Button } from '@/components/ui/button';
import { toast } from '@/components/ui/toasts';
import { call } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { useNodeDenial } from '@/lib/client/session';
import { listOf, plural } from '@/lib/format/numbers';
import { isConfirmed } from '@/lib/model/maintenance';
import type { MaintenanceRequest, Node } from '@/lib/model/nodes';
import { StartMaintenance } from './start-maintenance';

/** Takes these nodes out in one action, with one preview. */
export function TakeOutTogether({ nodes, onDone }: { nodes: Node[]; onDone: () => void }): ReactNode {
  const [starting, setStarting] = useState<string[]>();
  const whyNot = useNodeDenial(nodes.flatMap(({ members }) => members));

  async function start(names: string[], request: MaintenanceRequest): Promise<void> {
    const { maintenance } = await call(api.maintenance.$post, { json: { nodes: names, ...request } });
    const late = maintenance.find((one) => !isConfirmed(one));
    const done = `${listOf(names)} ${names.length > 1 ? 'are' : 'is'} ${request.mode === 'stop' ? 'stopped' : 'draining'} on every front end`;
    toast(
      late ? { tone: 'degraded', title: `${late.node}: ${late.summary}` } : { tone: 'good', title: done },
    );
    onDone();
  }

  return (
    <>
      <Button look="primary" whyNot={whyNot} onClick={() => setStarting(nodes.map(({ name }) => name))}>
        Take out {plural(nodes.length, 'node')}
      </Button>
      {starting && (
        <StartMaintenance
          nodes={starting}
          onStart={(request) => start(starting, request)}
          onClose={() => setStarting(undefined)}
        />
      )}
    </>
  );
}
