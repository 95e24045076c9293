import type { ReactNode } from 'react';
import { useHolds } from '@/components/changes/holds';
import { submit } from '@/components/changes/submit';
import { Badge } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { CodeBlock } from '@/components/ui/code-block';
import { Card, Empty, Table } from '@/components/ui/layout';
import { findField } from '@/lib/model/fields';
import { parseValue } from '@/lib/model/fields/validate';
import type { Field } from '@/lib/model/kinds/field';
import { describeTarget } from '@/lib/model/locate';
import type { Drift } from '@/lib/model/review';
import type { Frontend } from '@/lib/model/state';
import { scopeOf } from '@/lib/model/targets';

function Row({ frontend, drift, held }: { frontend: Frontend; drift: Drift; held: boolean }): ReactNode {
  const { field: name, startup, live, lines, ...target } = drift;
  const field = findField('jk', scopeOf(target), name) as Field;
  const whyNot =
    frontend.readOnly ??
    (parseValue('jk', field, startup).ok
      ? null
      : 'mod_jk does not take that value while it runs. A reload brings it back.');
  const request = {
    frontend: frontend.name,
    ...target,
    set: { [name]: startup },
    expect: { [name]: live },
    hold: false,
    reason: 'Back to the startup configuration',
  };
  return (
    <tr>
      <th scope="row" className="font-normal">
        <strong className="font-medium">{field.label}</strong> of {describeTarget(target)}
      </th>
      <td className="font-mono text-[13px]">{String(startup) || 'none'}</td>
      <td className="font-mono text-[13px]">{String(live) || 'none'}</td>
      <td>{held ? <Badge>Put back</Badge> : <Badge tone="degraded">Lost</Badge>}</td>
      <td className="text-right">
        <Button
          whyNot={whyNot}
          onClick={() => void submit(`${field.label} of ${describeTarget(target)} was reverted`, [request])}
        >
          Revert
        </Button>
      </td>
    </tr>
  );
}

export function ChangedSinceStartup({
  frontend,
  changed,
}: {
  frontend: Frontend;
  changed: Drift[];
}): ReactNode {
  const { holds } = useHolds((hold) => hold.frontend === frontend.name);
  const keyOf = ({
    balancer,
    member,
    worker,
    field,
  }: Partial<Record<'balancer' | 'member' | 'worker' | 'field', string | null>>): string =>
    [balancer, member, worker, field].join(' ');
  const held = new Set(holds.map(keyOf));
  return (
    <Card title="Changed since startup">
      {changed.length === 0 ? (
        <Empty>Every live setting is as workers.properties had it when Apache started.</Empty>
      ) : (
        <>
          <Table
            label="Changed since startup"
            headings={['Setting', 'At startup', 'Now', 'At a reload', '>Action']}
          >
            {changed.map((drift) => (
              <Row key={keyOf(drift)} frontend={frontend} drift={drift} held={held.has(keyOf(drift))} />
            ))}
          </Table>
          <div className="border-t p-4">
            <CodeBlock
              name="To keep them, at the end of workers.properties"
              code={[...new Set(changed.flatMap(({ lines }) => lines))].join('\n')}
            />
          </div>
        </>
      )}
    </Card>
  );
}
