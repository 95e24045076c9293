/** How soon a hold is back after a reload. */
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'undici';
import { until } from '../lab';
import { KINDS, percentile, withRig } from './rig';

const RELOADS = 40;

/** Apache's defaults. */
export const SEVERAL_CHILDREN = 'StartServers 3\nMinSpareThreads 75';
const APACHE_PAUSE_MS = 900;

/**
 * Gives the results of `measure` for RELOADS reloads. If no old child has ended by the time that httpd has read its
 * configuration, it starts no new one for a second, and serves nobody. A request of our own finds those reloads,
 * which are repeated.
 */
async function timeReloads(web, measure) {
  const runs = [];
  for (let tries = 0; runs.length < RELOADS; tries += 1) {
    if (tries > 4 * RELOADS) throw new Error('httpd pauses at nearly every reload.');
    // mod_jk stamps a run to the second, and the waits cover the interval of fast polling evenly.
    await sleep(1100 + (runs.length * 250) / RELOADS);
    const start = Date.now();
    const answered = web
      .graceful()
      .then(() => fetch(web.url, { headers: { connection: 'close' } }).then((reply) => reply.text()));
    const [run, paused] = await Promise.all([
      measure(start),
      answered.then(() => Date.now() - start > APACHE_PAUSE_MS),
    ]);
    if (!paused) runs.push(run);
  }
  return runs;
}

/** The times from each signal until Steelyard logs that it has read the hold back. */
export function timeHolds(steelyard, web, backend) {
  return timeReloads(web, async (start) => {
    const [from, hits] = [steelyard.output.length, backend.hits];
    const restored = () => /"time":"([^"]+)".*"restored":1,/.exec(steelyard.output.slice(from))?.[1];
    const took = Date.parse(await until('the hold to be back', restored)) - start;
    await sleep(100);
    return { took, slipped: backend.hits - hits };
  });
}

export const p95 = (runs) =>
  percentile(
    runs.map(({ took }) => took),
    0.95,
  );

/** The least that it can take: a client that keeps a connection idle, and stops a member as soon as that closes. */
async function timeFloor(kind, web, { port }) {
  const { origin, pathname: path } = new URL(web.controlUrl);
  const client = new Client(origin);
  const ask = async (options) =>
    (
      await client.request({ method: 'GET', path, headers: { referer: web.controlUrl }, ...options })
    ).body.text();
  const runsSeen = new Set();
  const isNewRun = (stamp) => runsSeen.size < runsSeen.add(stamp).size;
  async function stopMember() {
    if (kind === 'jk') {
      await ask({ path: `${path}?cmd=update&mime=xml&w=app&sw=node1&vwa=s` });
      const xml = await ask({ path: `${path}?${KINDS.jk.xml}` });
      return xml.includes('"STP"') && isNewRun(/last_reset_at="(\d+)/.exec(xml)[1]);
    }
    const [, nonce] = /nonce=([\w-]+)/.exec(await ask());
    const body = `b=app&w=ajp://127.0.0.1:${port}&nonce=${nonce}&w_status_D=1&xml=1`;
    return (await ask({ method: 'POST', body })).includes('Dis') && isNewRun(nonce);
  }
  await stopMember();
  const runs = await timeReloads(web, async (start) => {
    await once(client, 'disconnect');
    // A child of the old generation may take the request.
    for (let tries = 0; !(await stopMember().catch(() => false)); tries += 1)
      if (tries > 100) throw new Error('The bare client could not stop the member.');
    return { took: Date.now() - start };
  });
  await web.graceful();
  await client.close();
  return runs;
}

export async function* reload() {
  for (const [kind, { page }] of Object.entries(KINDS)) {
    yield* withRig(
      { kind, members: 10, conf: SEVERAL_CHILDREN },
      async function* ({ httpds: [web], backends: [first], steelyard, startTraffic }) {
        startTraffic(100, 0);
        const floor = p95(await timeFloor(kind, web, first));
        await steelyard.api('POST', 'nodes/node1/maintenance', { mode: 'stop' });
        const runs = await timeHolds(steelyard, web, first);
        const slipped = runs.map((run) => run.slipped);
        yield {
          what: `${page}: graceful until a hold is back, p95`,
          value: p95(runs),
          goal: 2.5 * floor,
          unit: 'ms',
          beside: `the floor is ${floor} ms; of 100 requests a second over 10 members, ${percentile(slipped, 0.5)} slipped through at the median and ${Math.max(...slipped)} at most`,
        };
      },
    );
  }
}
