/** Writes a site's plan as workers.properties and httpd.conf. Each balancer and worker serves /<its name>/. */
import type { Backend } from '../../chaos/rig/backend';
import type { BalancerPlan, Kind, SitePlan } from './plan';

type FindBackend = (name: string) => Backend;

const ofKind = (site: SitePlan, kind: Kind) => site.balancers.filter((one) => one.kind === kind);

const directives = (worker: string, settings: Record<string, string | number | undefined>): string[] =>
  Object.entries(settings).flatMap(([key, value]) =>
    value === undefined ? [] : `worker.${worker}.${key}=${value}`,
  );

const connector = ({ host, ports }: Backend) => ({ type: 'ajp13', host, port: ports.ajp });

function jkBalancer({ name, members, standby, factors }: BalancerPlan, backend: FindBackend): string[] {
  const nodes = standby ? [...members, standby] : members;
  // A worker's settings apply in every balancer that lists it, so a balancer with a standby has workers of its own.
  const workerOf = (node: string) => (standby && !node.startsWith(name) ? `${name}_${node}` : node);
  return [
    ...directives(name, { type: 'lb', recover_time: 3, balance_workers: nodes.map(workerOf).join() }),
    ...nodes.flatMap((node) =>
      directives(workerOf(node), {
        ...connector(backend(node)),
        route: node,
        lbfactor: factors?.[node],
        ...(node === standby ? { activation: 'disabled' } : { redirect: standby }),
      }),
    ),
  ];
}

export function workersProperties(site: SitePlan, backend: FindBackend): string {
  const balancers = ofKind(site, 'jk');
  const lines = [
    ...['status', ...[...balancers, ...site.workers].map(({ name }) => name)].map(
      (name) => `worker.list=${name}`,
    ),
    'worker.maintain=2',
    'worker.status.type=status',
    ...balancers.flatMap((balancer) => jkBalancer(balancer, backend)),
    ...site.workers.flatMap(({ name, node }) => directives(name, connector(backend(node)))),
  ];
  // A node that serves in several balancers is defined once.
  return [...new Set(lines)].join('\n');
}

function proxyBalancer(balancer: BalancerPlan, backend: FindBackend): string[] {
  const { name, members, standby, spare, routeless, factors } = balancer;
  const member = (node: string, status = '') => {
    const { host, ports } = backend(node);
    const route = routeless ? '' : `route=${node}`;
    return `  BalancerMember http://${host}:${ports.http} retry=3 loadfactor=${factors?.[node] ?? 1} ${route} ${status}`;
  };
  return [
    `<Proxy balancer://${name}>`,
    ...members.map((node) => member(node)),
    ...(standby ? [member(standby, 'status=+H')] : []),
    ...(spare ? [member(spare, 'status=+R')] : []),
    ...(routeless ? [] : ['  ProxySet stickysession=JSESSIONID|jsessionid']),
    '</Proxy>',
    // The stand-in backends serve visitors over HTTP only under /web/.
    `ProxyPass /${name}/ balancer://${name}/web/`,
  ];
}

export function httpdConf(site: SitePlan, backend: FindBackend): string {
  return [
    'JkMount /jkstatus status',
    ...[...ofKind(site, 'jk'), ...site.workers].map(({ name }) => `JkMount /${name}/* ${name}`),
    ...ofKind(site, 'proxy').flatMap((balancer) => proxyBalancer(balancer, backend)),
    '<Location /balancer-manager>\n  SetHandler balancer-manager\n</Location>',
  ].join('\n');
}
