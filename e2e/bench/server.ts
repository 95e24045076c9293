/** What it costs the server and Apache, and how fast it acts. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { percentile, sample, watchStream, withRig } from './rig';

const TICKS_PER_SECOND = 100;

function cpuSeconds(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  return (Number(user) + Number(system)) / TICKS_PER_SECOND;
}

export async function* viewers() {
  yield* withRig(
    { members: 10, conf: 'CustomLog access.log "%U"' },
    async function* ({ httpds: [web], steelyard }) {
      const logged = () => readFileSync(join(web.dir, 'access.log'), 'utf8').split('\n').length;
      async function requestsWith(count) {
        // Counting starts half way between two polls, so that neither end can take one in or leave one out.
        for (const seen = logged(); logged() === seen;) await sleep(5);
        await sleep(500);
        const before = logged();
        const elapsed = sleep(20_000);
        const closers = Array.from({ length: count }, () => watchStream(steelyard));
        await Promise.all([elapsed, ...closers.map(() => steelyard.get('state'))]);
        const requests = logged() - before;
        for (const close of closers) close();
        return requests;
      }
      const one = await requestsWith(1);
      yield {
        what: 'requests to Apache in 20 s with 200 viewers',
        value: await requestsWith(200),
        goal: one,
        unit: '',
        beside: 'the goal is the count with one viewer',
      };
    },
  );
}

export async function* fleet() {
  let tenth;
  for (const frontends of [5, 50]) {
    yield* withRig({ frontends, members: 200 }, async function* ({ steelyard, startTraffic }) {
      startTraffic(20);
      const close = watchStream(steelyard);
      await sleep(20_000);
      const before = cpuSeconds(steelyard.pid);
      await sleep(60_000);
      const percent = ((cpuSeconds(steelyard.pid) - before) / 60) * 100;
      tenth ??= percent;
      if (frontends === 5) return close();

      const { reporting } = await steelyard.get('history?group=site&balancer=app&range=55');
      const complete = `${reporting.filter((count) => count === frontends).length} of ${reporting.length} seconds of history have all 50`;
      yield {
        what: '50 front ends of 200 members: CPU',
        value: percent,
        goal: 35,
        unit: '% of a core',
        beside: complete,
      };
      yield {
        what: 'the same, over the CPU of 5 front ends',
        value: percent / tenth,
        goal: 12,
        unit: 'times',
      };
      const times = await sample(10, async (index) => {
        await sleep(1100);
        const start = performance.now();
        const { status } = await steelyard.api('POST', `nodes/node${index + 1}/maintenance`, {
          mode: 'stop',
        });
        const took = performance.now() - start;
        await steelyard.api('DELETE', `nodes/node${index + 1}/maintenance`);
        return status === 200 ? took : Infinity;
      });
      yield {
        what: 'taking one node out on 50 front ends, slowest of 10',
        value: Math.max(...times),
        goal: 1000,
        unit: 'ms',
        beside: `median ${Math.round(percentile(times, 0.5))} ms`,
      };
      const peak =
        Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${steelyard.pid}/status`, 'utf8'))[1]) * 1024;
      yield { what: 'peak resident memory through all of that', value: peak / 1e6, goal: 400, unit: 'MB' };
      close();
    });
  }
}

export async function* reload() {
  yield* withRig({ members: 10 }, async function* ({ httpds: [web], backends, steelyard, startTraffic }) {
    await steelyard.api('POST', 'nodes/node1/maintenance', { mode: 'stop' });
    startTraffic(100, false);
    const restoredAt = async () =>
      Date.parse(
        (await steelyard.get('holds')).holds[0].status === 'held' &&
          (await steelyard.get('audit?action=hold.restore&outcome=done&limit=1')).entries[0]?.at,
      );
    const runs = await sample(40, async (index) => {
      await sleep(1500 + (index * 250) / 40);
      const [hits, start] = [backends[0].hits, Date.now()];
      await web.graceful();
      while (!((await restoredAt()) >= start)) await sleep(10);
      const took = Date.now() - start;
      await sleep(200);
      return { took, slipped: backends[0].hits - hits };
    });
    const slipped = runs.map((run) => run.slipped);
    const beside = `of 100 requests a second over 10 members, ${percentile(slipped, 0.5)} slipped through at the median and ${Math.max(...slipped)} at most`;
    yield {
      what: 'graceful until a hold is back, p95',
      value: percentile(
        runs.map(({ took }) => took),
        0.95,
      ),
      goal: 400,
      unit: 'ms',
      beside,
    };
  });
}
