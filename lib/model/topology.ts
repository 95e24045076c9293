/** Finds the nodes: which members and standalone workers, on any front end, are the same backend server. */
import type { Frontend, Member, Worker } from './state';
import { type MemberRef, memberKey } from './targets';

export interface Address {
  /** Lower case. A loopback host has been replaced by the front end's own. */
  host: string;
  port: number;
  /** `host:port`, or `host:/path` for a Unix socket. */
  key: string;
  scheme: string;
  /** The host to connect to from Steelyard's machine; empty for a Unix socket or a spare without a port. */
  dial: string;
}

export interface TopologyNode {
  name: string;
  routes: string[];
  addresses: Address[];
  members: (MemberRef & { address: string })[];
  workers: { frontend: string; worker: string; address: string }[];
}

/** A node named in the config file: it takes these addresses, and is never merged with another such node. */
export interface NodeClaim {
  name: string;
  addresses: string[];
}

export interface Topology {
  nodes: TopologyNode[];
  /** By `memberKey`. */
  byMember: Map<string, TopologyNode>;
}

export function isLoopback(host: string): boolean {
  return /^(localhost\.?|127(\.\d+){3}|::1|0(:0){6}:1|::ffff:127(\.\d+){3})$/i.test(host);
}

const unbracket = (host: string): string => host.replace(/^\[|\]$/g, '').toLowerCase();

function hostPort(host: string, port: number | string): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

export function machineOf(frontend: Frontend): string {
  const host = unbracket(new URL(frontend.url).hostname);
  return isLoopback(host) ? 'localhost' : host;
}

/** Writes `host:port` as an Address's key does, as seen from `machine`. */
function addressKey(text: string, machine: string): string {
  const colon = text.lastIndexOf(':');
  const host = unbracket(text.slice(0, colon));
  return hostPort(isLoopback(host) ? machine : host, text.slice(colon + 1));
}

export function backendAddress(
  backend: Pick<Worker, 'scheme' | 'host' | 'port' | 'socket'>,
  machine: string,
): Address {
  const local = backend.socket !== undefined || isLoopback(backend.host);
  const host = local ? machine : backend.host.toLowerCase();
  return {
    host,
    port: backend.port,
    key: hostPort(host, backend.socket ?? backend.port),
    scheme: backend.scheme,
    dial:
      backend.socket !== undefined || backend.port === 0 ? '' : host === 'localhost' ? backend.host : host,
  };
}

/** A set of backends known to be one server, in a union-find forest. */
interface Cluster {
  parent?: Cluster;
  claim?: string;
}

function root(cluster: Cluster): Cluster {
  let top = cluster;
  while (top.parent) top = top.parent;
  if (top !== cluster) cluster.parent = top;
  return top;
}

interface Use {
  cluster: Cluster;
  address: Address;
  route: string;
  ref: MemberRef | { frontend: string; worker: string };
}

function cluster(frontends: readonly Frontend[], claims: readonly NodeClaim[]): Use[] {
  const byKey = new Map<string, Cluster>();
  const named = new Map(claims.map(({ name }): [string, Cluster] => [name, { claim: name }]));
  for (const claim of claims) {
    const claimed = named.get(claim.name) as Cluster;
    for (const address of claim.addresses) byKey.set(addressKey(address, 'localhost'), claimed);
  }

  function join(own: Cluster, key: string): void {
    const other = byKey.get(key);
    if (!other) return void byKey.set(key, own);
    const [a, b] = [root(own), root(other)];
    if (a === b || (a.claim !== undefined && b.claim !== undefined)) return;
    if (a.claim === undefined) a.parent = b;
    else b.parent = a;
  }

  const uses: Use[] = [];
  for (const frontend of frontends) {
    const machine = machineOf(frontend);
    const add = (backend: Member | Worker, route: string, ref: Use['ref']): void => {
      const use: Use = { cluster: {}, address: backendAddress(backend, machine), route, ref };
      uses.push(use);
      // Spares all have port 0, which says nothing about being the same server.
      if (backend.port === 0 && backend.socket === undefined) return;
      join(use.cluster, use.address.key);
      if (backend.address?.endsWith(`:${backend.port}`))
        join(use.cluster, addressKey(backend.address, machine));
    };
    for (const { name, members } of frontend.balancers) {
      for (const member of members)
        add(member, member.route, { frontend: frontend.name, balancer: name, member: member.name });
    }
    for (const worker of frontend.workers) add(worker, '', { frontend: frontend.name, worker: worker.name });
  }
  // Routes come second, so that an address has found its claim before a route can pull it elsewhere.
  for (const use of uses) if (use.route) join(use.cluster, `${use.address.host} ${use.route}`);
  return uses;
}

function byFrequency(words: string[]): string[] {
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return [...counts].sort(([a, m], [b, n]) => n - m || a.localeCompare(b)).map(([word]) => word);
}

function shape(uses: Use[], claim: string | undefined): TopologyNode {
  const routes = byFrequency(uses.map((use) => use.route).filter(Boolean));
  const addresses = [...new Map(uses.map((use) => [use.address.key, use.address])).values()];
  addresses.sort((a, b) => a.key.localeCompare(b.key));
  return {
    name: claim ?? routes[0] ?? addresses[0]?.key ?? '',
    routes,
    addresses,
    members: uses.flatMap(({ ref, address }) => ('member' in ref ? [{ ...ref, address: address.key }] : [])),
    workers: uses.flatMap(({ ref, address }) => ('worker' in ref ? [{ ...ref, address: address.key }] : [])),
  };
}

/** Nodes that would share a name get their host after it, and their port too if that is not enough. */
function disambiguate(nodes: TopologyNode[], claimed: Set<TopologyNode>): void {
  const suffixes = [
    (node: TopologyNode): string => `@${node.addresses[0]?.host}`,
    (node: TopologyNode): string => `:${node.addresses[0]?.port}`,
    (node: TopologyNode): string => `#${nodes.indexOf(node) + 1}`,
  ];
  for (const suffix of suffixes) {
    const taken = new Map<string, number>();
    for (const { name } of nodes) taken.set(name, (taken.get(name) ?? 0) + 1);
    for (const node of nodes) if (taken.get(node.name) !== 1 && !claimed.has(node)) node.name += suffix(node);
  }
}

export function findTopology(frontends: readonly Frontend[], claims: readonly NodeClaim[] = []): Topology {
  const clusters = new Map<Cluster, Use[]>();
  for (const use of cluster(frontends, claims)) {
    const top = root(use.cluster);
    const uses = clusters.get(top);
    if (uses) uses.push(use);
    else clusters.set(top, [use]);
  }
  const claimed = new Set<TopologyNode>();
  const nodes = [...clusters].map(([{ claim }, uses]) => {
    const node = shape(uses, claim);
    if (claim !== undefined) claimed.add(node);
    return node;
  });
  disambiguate(nodes, claimed);
  nodes.sort((a, b) => byName.compare(a.name, b.name));
  return {
    nodes,
    byMember: new Map(nodes.flatMap((node) => node.members.map((ref) => [memberKey(ref), node]))),
  };
}

const byName = new Intl.Collator('en', { numeric: true });
