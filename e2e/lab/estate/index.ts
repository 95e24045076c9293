/** A large, untidy estate: real httpds with both modules, in front of stand-ins for Tomcat. */
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Backend } from '../../chaos/rig/backend';
import { Httpd } from '../httpd';
import { reservePorts } from '../processes';
import { httpdConf, workersProperties } from './apache';
import { type NodePlan, SILENT_HTTPD, type SitePlan, planEstate } from './plan';
import { sendTraffic } from './traffic';

export { SILENT_HTTPD };

export interface EstateOptions {
  /** Two hundred balancers in place of twenty. */
  huge?: boolean;
  /** Scales the traffic: 1 is about 125 requests a second, and 0 is none. */
  traffic?: number;
  /** The traffic stops by itself after this long. */
  maxSeconds?: number;
}

export interface Estate {
  /** Steelyard's config for the estate. */
  config: { frontends: { name: string; url: string; group?: string }[] };
  httpds: Httpd[];
  backends: Backend[];
  /** It has `start`, `stop` and `graceful`. */
  httpd(name: string): Httpd;
  /** It has `kill`, `freeze` and `revive`. */
  backend(name: string): Backend;
  /** How many visitors' requests have reached each backend since the estate started. */
  requests(): Record<string, number>;
  /** Stops or starts the web server that is meant to be silent. */
  setSilent(silent: boolean): Promise<void>;
  stop(): Promise<void>;
}

function named<T extends { name: string }>(all: T[], name: string): T {
  const found = all.find((one) => one.name === name);
  if (!found) throw new Error(`The estate has no ${name}.`);
  return found;
}

/** As in a real estate, every machine uses the same ports for its first node, its second, and so on. */
function backendsOf(nodes: NodePlan[], base: number): Backend[] {
  return nodes.map(({ name, host }, index) => {
    const slot = nodes.slice(0, index).filter((node) => node.host === host).length;
    return new Backend(name, { http: base + 11 + slot, ajp: base + 31 + slot }, false, host);
  });
}

function frontendsOf({ group, balancers }: SitePlan, { name, jkUrl, proxyUrl }: Httpd) {
  if (balancers.every(({ kind }) => kind === 'jk')) return [{ name, url: jkUrl, group }];
  return [
    { name: `${name}-jk`, url: jkUrl, group },
    { name: `${name}-proxy`, url: proxyUrl, group },
  ];
}

/** Everything in it is running and healthy when this resolves. */
export async function startEstate(options: EstateOptions = {}): Promise<Estate> {
  const { huge = false, traffic = 1, maxSeconds = 600 } = options;
  const { nodes, sites } = planEstate(huge);
  const { base, release } = await reservePorts();
  const dir = mkdtempSync(join(tmpdir(), 'steelyard-estate-'));
  chmodSync(dir, 0o755);

  const backends = backendsOf(nodes, base);
  const backend = (name: string) => named(backends, name);
  const requests = Object.fromEntries(nodes.map(({ name }) => [name, 0]));
  for (const one of backends)
    one.on('request', () => {
      requests[one.name]! += 1;
      // Nothing here reads a backend's log, which would otherwise grow for hours.
      one.log.length = 0;
    });

  const servers = sites
    .flatMap((site) => site.httpds.map((name) => ({ site, name })))
    .map(({ site, name }, index) => ({
      site,
      httpd: new Httpd(name, base + 1 + index, join(dir, name), []),
    }));
  const httpds = servers.map(({ httpd }) => httpd);
  let stopTraffic = (): void => undefined;

  const estate: Estate = {
    config: { frontends: servers.flatMap(({ site, httpd }) => frontendsOf(site, httpd)) },
    httpds,
    backends,
    httpd: (name) => named(httpds, name),
    backend,
    requests: () => ({ ...requests }),
    setSilent: (silent) => named(httpds, SILENT_HTTPD)[silent ? 'stop' : 'start'](),
    async stop() {
      stopTraffic();
      await Promise.all(httpds.map((httpd) => httpd.stop()));
      for (const one of backends) one.kill();
      release();
      rmSync(dir, { recursive: true, force: true });
    },
  };
  try {
    for (const { site, httpd } of servers)
      httpd.writeFiles(workersProperties(site, backend), httpdConf(site, backend));
    await Promise.all([...backends.map((one) => one.revive()), ...httpds.map((httpd) => httpd.start())]);
  } catch (error) {
    await estate.stop();
    throw error;
  }
  const streams = servers.flatMap(({ site, httpd }) =>
    [...site.balancers, ...site.workers].map(({ name, perSecond }) => ({
      url: `${httpd.url}/${name}`,
      perSecond: (perSecond * traffic) / site.httpds.length,
    })),
  );
  stopTraffic = sendTraffic(
    streams.filter(({ perSecond }) => perSecond > 0),
    maxSeconds,
  );
  return estate;
}
