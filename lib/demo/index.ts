/** The built-in demo cluster: two balancers that really forward loopback traffic to five backends. */
import { Agent, createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Backend } from './backend';
import { DemoBalancer, DemoMember } from './balancer';
import { statusWorker } from './jkstatus';
import { LOOPBACK, listenOnLoopback } from './loopback';
import { sendVisitors } from './visitors';

export interface Demo {
  /** The URL of the demo's status worker. `/shop/` and `/api/` on the same port go through the balancers. */
  url: string;
  backends(): { name: string; crashed: boolean }[];
  crash(name: string): Promise<void>;
  revive(name: string): Promise<void>;
  restart(name: string): Promise<void>;
  stop(): Promise<void>;
}

const CLUSTER = [
  { name: 'shop', perSecond: 48, factors: { node1: 2, node2: 1, node3: 1 } },
  { name: 'api', perSecond: 18, factors: { node4: 1, node5: 1 } },
];
const RESTART_MS = 3000;
const MAINTAIN_MS = 2000;

export async function startDemo({ visitors = true }: { visitors?: boolean } = {}): Promise<Demo> {
  const agent = new Agent({ keepAlive: true, timeout: 2000 });
  const backends = new Map<string, Backend>();
  const balancers: DemoBalancer[] = [];
  const stops: (() => void)[] = [];
  for (const { name, perSecond, factors } of CLUSTER) {
    const members: DemoMember[] = [];
    for (const [node, lbfactor] of Object.entries(factors)) {
      const backend = new Backend(node);
      await backend.revive();
      backends.set(node, backend);
      members.push(new DemoMember(backend, lbfactor));
    }
    const balancer = new DemoBalancer(name, members, agent);
    balancers.push(balancer);
    const housekeeping = setInterval(() => balancer.maintain(), MAINTAIN_MS);
    stops.push(() => clearInterval(housekeeping), ...(visitors ? [sendVisitors(balancer, perSecond)] : []));
  }

  const status = statusWorker(balancers);
  const server = createServer(({ url = '', headers }, response) => {
    const [path = '', query] = url.split('?');
    if (path === '/jkstatus') return void response.end(status(new URLSearchParams(query)));
    const balancer = balancers.find(({ name }) => path.startsWith(`/${name}/`));
    if (!balancer) return void response.writeHead(404).end();
    void balancer.forward(/JSESSIONID=[^.;]*\.([^;]+)/.exec(headers.cookie ?? '')?.[1], 0).then((answer) => {
      if (answer)
        response
          .setHeader('set-cookie', `JSESSIONID=demo.${encodeURIComponent(answer.route)}`)
          .end(answer.body);
      else response.writeHead(503).end();
    });
  });

  return {
    url: `http://${LOOPBACK}:${await listenOnLoopback(server)}/jkstatus`,
    backends: () => [...backends.values()].map(({ name, crashed }) => ({ name, crashed })),
    crash: async (name) => backends.get(name)?.crash(),
    revive: async (name) => backends.get(name)?.revive(),
    async restart(name) {
      backends.get(name)?.crash();
      await sleep(RESTART_MS);
      if (server.listening) await backends.get(name)?.revive();
    },
    async stop() {
      for (const stop of stops) stop();
      for (const backend of backends.values()) backend.crash();
      agent.destroy();
      server.close().closeAllConnections();
    },
  };
}
