/** Whether an operator's largest requests keep the server from polling. */
import { setTimeout as sleep } from 'node:timers/promises';
import { withRig } from './rig';
import { WATCH_STALLS, longestStall } from './stand-still';

export async function* bulk() {
  yield* withRig(
    { aliases: 50, members: 200, env: WATCH_STALLS },
    async function* ({ steelyard, backends, httpds: [web], startTraffic }) {
      const members = backends.map(({ name }) => name);
      const all = { group: 'site', balancer: 'app', members };
      const post = (path, body) => async () => {
        const { status } = await steelyard.api('POST', path, body);
        if (status !== 200) throw new Error(`${path} gave ${status}.`);
      };
      const jobs = {
        'changing 10,000 members at once': post('changes', { ...all, set: { lbfactor: 2 } }),
        'resetting their counters': post('actions', { ...all, action: 'reset' }),
        'taking 100 nodes out on 50 front ends': post('maintenance', {
          nodes: members.slice(0, 100),
          mode: 'stop',
        }),
        'a reload of all 50, and putting their 5,000 holds back': async () => {
          await web.graceful();
          await sleep(2000);
          while ((await steelyard.get('holds')).holds.some(({ status }) => status !== 'held'))
            await sleep(1000);
        },
      };
      startTraffic(50);
      await sleep(6000);
      for (const [what, job] of Object.entries(jobs)) {
        await longestStall(steelyard);
        const start = performance.now();
        await job();
        const beside = `it takes ${((performance.now() - start) / 1000).toFixed(1)} s`;
        await sleep(2000);
        yield {
          what: `${what}: the longest stall`,
          value: await longestStall(steelyard),
          goal: 100,
          unit: 'ms',
          beside,
        };
      }
    },
  );
}
