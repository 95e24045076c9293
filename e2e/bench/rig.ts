/** Real httpds with large mod_jk balancers. A thousand Tomcats would not fit, so small AJP servers stand in for them. */
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Httpd } from '../lab/httpd';
import { reservePorts } from '../lab/processes';
import { startSteelyard } from '../support/steelyard';

const MAX_MS = 30 * 60_000;
/** SEND_HEADERS with 200 and no headers, then END_RESPONSE that keeps the connection. */
const AJP_OK = Buffer.from('4142000a0400c800024f4b000000' + '414200020501', 'hex');

async function ajpBackend(name) {
  const backend = { name, hits: 0, sockets: new Set(), server: createServer({ noDelay: true }) };
  backend.server.on('connection', (socket) => {
    backend.sockets.add(socket.on('close', () => backend.sockets.delete(socket)));
    socket.on('error', () => undefined).on('data', () => socket.write(AJP_OK, () => (backend.hits += 1)));
  });
  await once(backend.server.listen(0, '127.0.0.1'), 'listening');
  return Object.assign(backend, {
    ajpPort: backend.server.address().port,
    httpPort: backend.server.address().port,
  });
}

export async function startRig({ frontends = 1, members, conf = '', env = {} }) {
  const dir = mkdtempSync(join(tmpdir(), 'steelyard-bench-'));
  chmodSync(dir, 0o755);
  const backends = await Promise.all(
    Array.from({ length: members }, (_, index) => ajpBackend(`node${index + 1}`)),
  );
  const blocks = await Promise.all(Array.from({ length: Math.ceil(frontends / 49) }, reservePorts));
  const workers = [
    'worker.list=app,status\nworker.status.type=status\nworker.app.type=lb',
    ...backends.map(
      ({ name, ajpPort }) =>
        `worker.app.balance_workers=${name}\nworker.${name}.host=127.0.0.1\nworker.${name}.port=${ajpPort}`,
    ),
  ];
  const httpds = [];
  for (let index = 0; index < frontends; index += 1) {
    const httpd = new Httpd(
      `web${index + 1}`,
      blocks[Math.floor(index / 49)].base + 1 + (index % 49),
      join(dir, `web${index + 1}`),
      backends.slice(0, 1),
    );
    httpd.configure({ conf });
    writeFileSync(join(httpd.dir, 'workers.properties'), workers.join('\n'));
    await httpd.start();
    httpds.push(httpd);
  }
  const steelyard = await startSteelyard({
    env,
    config: { frontends: httpds.map(({ name, jkUrl }) => ({ name, url: jkUrl, group: 'site' })) },
  });

  const agent = new Agent({ keepAlive: true, maxSockets: 4 });
  let timer;
  const stopTraffic = () => clearInterval(timer);
  return {
    httpds,
    backends,
    steelyard,
    pageUrl: `${steelyard.url}/balancer?group=site&name=app`,
    /** Requests a second to each front end; with `sticky`, one to each of that many members. */
    startTraffic(perSecond, sticky = true) {
      const start = performance.now();
      let sent = 0;
      timer = setInterval(() => {
        const elapsed = performance.now() - start;
        if (elapsed > MAX_MS) return stopTraffic();
        for (; sent < (elapsed / 1000) * perSecond * frontends; sent += 1) {
          const headers = sticky
            ? { cookie: `JSESSIONID=1.node${1 + (Math.floor(sent / frontends) % perSecond)}` }
            : {};
          get(`${httpds[sent % frontends].url}/app/`, { agent, headers }, (reply) => reply.resume()).on(
            'error',
            () => undefined,
          );
        }
      }, 10);
    },
    async stop() {
      stopTraffic();
      agent.destroy();
      await steelyard.stop();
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

export async function* withRig(options, measure) {
  const rig = await startRig(options);
  try {
    yield* measure(rig);
  } finally {
    await rig.stop();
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
