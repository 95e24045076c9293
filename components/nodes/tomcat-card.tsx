import type { ReactNode } from 'react';
import { Age } from '@/components/shell/age';
import { Badge, Notice } from '@/components/ui/badge';
import { CodeBlock } from '@/components/ui/code-block';
import { Card, Facts, Table } from '@/components/ui/layout';
import { NO_FIGURE, formatBytes, formatCount } from '@/lib/format/numbers';
import type { Node } from '@/lib/model/nodes';

const yesNo = (value: boolean | undefined): string =>
  value === undefined ? NO_FIGURE : value ? 'Yes' : 'No';

function Setup({ node }: { node: Node }): ReactNode {
  const host = node.addresses[0]?.replace(/:[^:]*$/, '') ?? 'host';
  const lines = [
    'nodes:',
    `  - name: ${JSON.stringify(node.name)}`,
    '    tomcat:',
    `      url: http://${host}:8080/manager`,
    '      username: steelyard',
    '      password: ${TOMCAT_PASSWORD}',
  ];
  return (
    <details className="px-4 py-3">
      <summary className="cursor-pointer py-0.5 text-muted">
        Connect its manager to see applications, sessions, threads and heap.
      </summary>
      <div className="mt-3 max-w-2xl space-y-2">
        <p className="text-muted">
          The user needs the manager-script role, and manager-jmx to show replication and the jvmRoute.
        </p>
        <CodeBlock name="steelyard.yaml" code={lines.join('\n')} />
      </div>
    </details>
  );
}

export function TomcatCard({ node }: { node: Node }): ReactNode {
  if (!node.tomcat)
    return (
      <Card title="Tomcat">
        <Setup node={node} />
      </Card>
    );
  const { readAt, error, applications, heap, threads, jmx } = node.tomcat;
  return (
    <Card
      title="Tomcat"
      note={
        <>
          Read <Age at={readAt} />
        </>
      }
    >
      {error && (
        <div className="p-4">
          <Notice tone="bad">{error.message}</Notice>
        </div>
      )}
      {readAt && (
        <div className={error ? 'stale' : undefined}>
          <div className="border-b p-4">
            <Facts
              facts={{
                Heap: heap && `${formatBytes(heap.used)} of ${formatBytes(heap.max)}`,
                ...Object.fromEntries(
                  threads.map(({ connector, busy, max }) => [
                    `Threads, ${connector.replace(/-.*-/, ' ')}`,
                    `${busy} busy of ${max}`,
                  ]),
                ),
                jvmRoute: jmx ? jmx.jvmRoute || 'none' : 'Needs manager-jmx',
                'Cluster peers': jmx?.peers,
              }}
            />
          </div>
          <Table
            label="Applications"
            headings={[
              'Application',
              'State',
              '>Live sessions',
              '>Replicated',
              '>distributable',
              '>crossContext',
            ]}
          >
            {applications.map(
              ({ path, running, sessions, replicated, distributable, crossContext }, index) => (
                <tr key={index}>
                  <th scope="row" className="font-mono text-xs font-normal">
                    {path}
                  </th>
                  <td>
                    <Badge tone={running ? 'good' : 'bad'}>{running ? 'Running' : 'Stopped'}</Badge>
                  </td>
                  {[formatCount(sessions), ...[replicated, distributable, crossContext].map(yesNo)].map(
                    (text, column) => (
                      <td key={column} className="text-right">
                        {text}
                      </td>
                    ),
                  )}
                </tr>
              ),
            )}
          </Table>
        </div>
      )}
    </Card>
  );
}
