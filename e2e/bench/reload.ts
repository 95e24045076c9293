/** How soon a hold is back after a reload. */
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'undici';
import { until } from '../lab';
import { KINDS, percentile, sample, withRig } from './rig';

const RELOADS = 40;

/** Reloads again and again. Gives the times from each signal until Steelyard logs that it has read the hold back. */
export function timeHolds(steelyard, web, backend) {
  return sample(RELOADS, async (index) => {
    // mod_jk stamps a run to the second, and the waits cover the interval of fast polling evenly.
    await sleep(1100 + (index * 250) / RELOADS);
    const [from, hits, start] = [steelyard.output.length, backend.hits, Date.now()];
    await web.graceful();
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
  async function stopMember() {
    if (kind === 'jk') {
      await ask({ path: `${path}?cmd=update&mime=xml&w=app&sw=node1&vwa=s` });
      return (await ask({ path: `${path}?${KINDS.jk.xml}` })).includes('"STP"');
    }
    const [, nonce] = /nonce=([\w-]+)/.exec(await ask());
    const body = `b=app&w=ajp://127.0.0.1:${port}&nonce=${nonce}&w_status_D=1&xml=1`;
    return (await ask({ method: 'POST', body })).includes('Dis');
  }
  const runs = await sample(RELOADS, async () => {
    await stopMember();
    await sleep(1100);
    const [closed, start] = [once(client, 'disconnect'), Date.now()];
    const reloaded = web.graceful();
    await closed;
    if (!(await stopMember())) throw new Error('The bare client could not stop the member.');
    const took = Date.now() - start;
    await reloaded;
    return { took };
  });
  await web.graceful();
  await client.close();
  return runs;
}

export async function* reload() {
  for (const [kind, { page }] of Object.entries(KINDS)) {
    yield* withRig(
      { kind, members: 10 },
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
