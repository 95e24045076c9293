/** Real httpds with large balancers. A thousand Tomcats would not fit, so small AJP servers stand in for them. */
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Httpd } from '../lab/httpd';
import { reservePorts } from '../lab/processes';
import { Steelyard } from '../support/steelyard';

const MAX_MS = 30 * 60_000;
/** SEND_HEADERS with 200 and no headers, a body of two bytes, then END_RESPONSE that keeps the connection. */
const AJP_OK = Buffer.from('4142000a0400c800024f4b000000' + '414200060300026f6b00' + '414200020501', 'hex');

export const KINDS = {
  jk: { page: 'jkstatus', xml: 'cmd=list&mime=xml' },
  proxy: { page: 'balancer-manager', xml: 'xml=1' },
};

async function ajpBackend(name) {
  const backend = { name, hits: 0, sockets: new Set(), server: createServer({ noDelay: true }) };
  backend.server.on('connection', (socket) => {
    backend.sockets.add(socket.on('close', () => backend.sockets.delete(socket)));
    socket.on('error', () => undefined).on('data', () => socket.write(AJP_OK, () => (backend.hits += 1)));
  });
  await once(backend.server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(backend, { port: backend.server.address().port });
}

/** The lines of workers.properties and of httpd.conf for one balancer, `app`. */
function filesFor(kind, backends) {
  const lines = (line) => backends.map(line).join('\n');
  if (kind === 'jk')
    return [
      `worker.list=app,status\nworker.status.type=status\nworker.app.type=lb\n${lines(
        ({ name, port }) =>
          `worker.app.balance_workers=${name}\nworker.${name}.host=127.0.0.1\nworker.${name}.port=${port}`,
      )}`,
      'JkMount /app/* app\nJkMount /jkstatus status',
    ];
  return [
    'worker.list=status\nworker.status.type=status',
    `<Proxy balancer://app>
${lines(({ name, port }) => `BalancerMember ajp://127.0.0.1:${port} route=${name}`)}
ProxySet stickysession=JSESSIONID
</Proxy>
ProxyPass /app/ balancer://app/app/
<Location /balancer-manager>
SetHandler balancer-manager
</Location>`,
  ];
}

/** Each httpd is a front end in the group `site`, or with `aliases` that many, under different Host headers. */
export async function startServers({
  kind = 'jk',
  httpds: count = 1,
  aliases = 1,
  members,
  conf = '',
  prefix = '',
}) {
  const dir = mkdtempSync(join(tmpdir(), 'steelyard-bench-'));
  chmodSync(dir, 0o755);
  const backends = await Promise.all(
    Array.from({ length: members }, (_, index) => ajpBackend(`${prefix}node${index + 1}`)),
  );
  const blocks = await Promise.all(Array.from({ length: Math.ceil(count / 49) }, reservePorts));
  const [workers, balancer] = filesFor(kind, backends);
  const httpds = [];
  for (let index = 0; index < count; index += 1) {
    const port = blocks[Math.floor(index / 49)].base + 1 + (index % 49);
    const httpd = new Httpd(`web${index + 1}`, port, join(dir, `web${index + 1}`), []);
    httpd.writeFiles(workers, `${balancer}\n${conf}`);
    await httpd.start();
    httpds.push(Object.assign(httpd, { controlUrl: `${httpd.url}/${KINDS[kind].page}` }));
  }
  const frontends = httpds.flatMap(({ name, controlUrl: url }) =>
    aliases === 1
      ? { name, url, group: 'site' }
      : Array.from({ length: aliases }, (_, n) => ({
          name: `${name}-${n + 1}`,
          url,
          group: 'site',
          hostHeader: `${name}-${n + 1}.test`,
        })),
  );

  const agent = new Agent({ keepAlive: true, maxSockets: 4 });
  let timer;
  const stopTraffic = () => clearInterval(timer);
  return {
    httpds,
    backends,
    frontends,
    /** Requests a second to each httpd. They go in turn to the first `spread` members, or with 0 wherever Apache likes. */
    startTraffic(perSecond, spread = Math.min(perSecond, members)) {
      stopTraffic();
      const start = performance.now();
      let sent = 0;
      timer = setInterval(() => {
        const elapsed = performance.now() - start;
        if (elapsed > MAX_MS) return stopTraffic();
        for (; sent < (elapsed / 1000) * perSecond * count; sent += 1) {
          const headers = spread
            ? { cookie: `JSESSIONID=1.node${1 + (Math.floor(sent / count) % spread)}` }
            : {};
          get(`${httpds[sent % count].url}/app/`, { agent, headers }, (reply) => reply.resume()).on(
            'error',
            () => undefined,
          );
        }
      }, 10);
    },
    async stop() {
      stopTraffic();
      agent.destroy();
      await Promise.all(httpds.map((httpd) => httpd.stop()));
      for (const { server, sockets } of backends) {
        server.close();
        for (const socket of sockets) socket.destroy();
      }
      for (const { release } of blocks) release();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}

/** `prepare` runs before Steelyard starts. */
export async function* withRig({ env = {}, config = {}, prepare, ...options }, measure) {
  const servers = await startServers(options);
  const frontends = [...servers.frontends, ...(config.frontends ?? [])];
  const steelyard = new Steelyard({ env, config: { ...config, frontends } });
  try {
    await prepare?.(steelyard, servers);
    await steelyard.start();
    yield* measure({ ...servers, steelyard, pageUrl: `${steelyard.url}/balancer?group=site&name=app` });
  } finally {
    if (steelyard.url) await steelyard.stop();
    await servers.stop();
  }
}

/** Nearest rank. */
export const percentile = (values, fraction) =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * fraction) - 1];

export async function sample(count, measure) {
  const values = [];
  for (let index = 0; index < count; index += 1) values.push(await measure(index));
  return values;
}

/** A viewer that reads the stream and drops it; the result closes it. */
export function watchStream({ url }) {
  const request = get(`${url}/api/v1/stream`, { agent: false }, (reply) =>
    reply.on('error', () => undefined).resume(),
  );
  request.on('error', () => undefined);
  return () => request.destroy();
}
