/** Where a worker and the Tomcat behind it disagree. */
import type { Kind } from '@/lib/model/constants';
import { KINDS } from '@/lib/model/kinds';
import type { Tomcat } from '@/lib/model/nodes';
import type { Backend } from './effective';
import type { Violation } from './findings';

export function* tomcatViolations(
  kind: Kind,
  backend: Backend,
  { jvmRoute, connectors }: NonNullable<Tomcat['jmx']>,
): Generator<Violation> {
  const { name: subject, route, port, maxPacketSize, connectionPoolTimeout } = backend;
  const inServerXml = (rule: Violation['rule'], has: string, element: string): Violation => ({
    rule,
    subject,
    file: 'server.xml',
    fix: [`<!-- On ${subject}, which has ${has} -->`, element],
  });
  if (route && route !== jvmRoute)
    yield inServerXml(
      'jvm-route',
      jvmRoute ? `jvmRoute ${jvmRoute}` : 'none',
      `<Engine … jvmRoute="${route}">`,
    );
  const connector = KINDS[kind].showsConfiguration
    ? connectors.find((one) => one.ajp && one.port === port)
    : undefined;
  if (!connector) return;
  const { packetSize, idleTimeoutMs } = connector;
  if (packetSize && maxPacketSize && packetSize !== maxPacketSize)
    yield { rule: 'packet-size', subject, fix: [`worker.${subject}.max_packet_size=${packetSize}`] };
  if (connectionPoolTimeout === undefined || connectionPoolTimeout * 1000 === Math.max(0, idleTimeoutMs))
    return;
  yield inServerXml(
    'idle-timeout',
    idleTimeoutMs > 0 ? `${idleTimeoutMs} ms` : 'none',
    `<Connector port="${port}" … keepAliveTimeout="${connectionPoolTimeout * 1000 || -1}"/>`,
  );
}
