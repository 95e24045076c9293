/** Twenty minutes of viewers, changes and reloads, in rounds that are all alike. */
import { readdirSync, readlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../lab';
import { sendToSharedWorkers } from '../support/shared-workers';
import { VIEWPORT, launch, openTab } from './browser';
import { percentile, watchStream, withRig } from './rig';

const ROUND_MS = 30_000;
const ROUNDS = 40;

const COUNTERS = `
  window.timers = new Set();
  for (const [set, clear] of [['setTimeout', 'clearTimeout'], ['setInterval', 'clearInterval']]) {
    const [start, stop] = [window[set], window[clear]];
    window[set] = (run, ...rest) => {
      const id = start((...given) => (set === 'setTimeout' && timers.delete(id), run(...given)), ...rest);
      timers.add(id);
      return id;
    };
    window[clear] = (id) => (timers.delete(id), stop(id));
  }`;

/** What may count as flat: a tenth more heap, and a few more of whatever is counted. */
const ALLOWED = { MB: (was) => was * 1.1, '': (was) => was * 1.05 + 3 };

async function inspectServer(steelyard) {
  const from = steelyard.output.length;
  process.kill(steelyard.pid, 'SIGUSR2');
  const { heap, timers } = JSON.parse(
    await until('the server’s figures', () => /inspected (.*)\n/.exec(steelyard.output.slice(from))?.[1]),
  );
  const isSocket = (fd) => {
    try {
      return readlinkSync(`/proc/${steelyard.pid}/fd/${fd}`).startsWith('socket:');
    } catch {
      return false;
    }
  };
  const metrics = await (await fetch(`${steelyard.url}/metrics`)).text();
  return {
    // The other viewers have gone by now, so the streams that the server still has are the browser's.
    'browser streams': Number(/^\w*stream_viewers (\d+)/m.exec(metrics)[1]),
    'server heap': heap / 1e6,
    'server sockets': readdirSync(`/proc/${steelyard.pid}/fd`).filter(isSocket).length,
    'server timers': timers,
  };
}

async function inspectTab({ page, devtools, metrics }) {
  await devtools.send('HeapProfiler.collectGarbage');
  const { JSHeapUsedSize, JSEventListeners } = await metrics();
  const timers = await page.evaluate('timers.size');
  return {
    'browser heap': JSHeapUsedSize / 1e6,
    'browser timers': timers,
    'browser listeners': JSEventListeners,
  };
}

async function inspectWorkers(browser) {
  await sendToSharedWorkers(browser, 'HeapProfiler.collectGarbage');
  const heaps = await sendToSharedWorkers(browser, 'Runtime.getHeapUsage');
  if (heaps.length !== 1) throw new Error(`The browser has ${heaps.length} shared workers, not one.`);
  return { 'worker heap': heaps[0].usedSize / 1e6 };
}

export async function* soak() {
  const env = { NODE_OPTIONS: `--import ${new URL('inspect.mjs', import.meta.url).href}` };
  const browser = await launch();
  try {
    yield* withRig(
      { httpds: 2, members: 200, env },
      async function* ({ steelyard, httpds, pageUrl, startTraffic }) {
        startTraffic(200);
        // Tabs share a worker only within one context.
        const context = await browser.newContext({ viewport: VIEWPORT });
        const tab = await openTab(context, { helpers: false });
        await tab.page.addInitScript(COUNTERS);
        await tab.page.goto(pageUrl);
        // Clicked from inside the page, since a handle on an element would keep it alive.
        const visit = (path) =>
          tab.page.evaluate(`document.querySelector('a[href^="${path}"]').click()`).then(() => sleep(1500));
        const rounds = [];
        for (let round = 0; round < ROUNDS; round += 1) {
          const over = sleep(ROUND_MS);
          const closers = Array.from({ length: 50 }, () => watchStream(steelyard));
          const passing = await context.newPage();
          await passing.goto(pageUrl);
          await steelyard.api('POST', `nodes/node${100 + round}/maintenance`, { mode: 'stop' });
          await httpds[round % 2].graceful();
          for (const path of ['/nodes', '/events', '/audit', '/wall', '/', '/balancer?group=site'])
            await visit(path);
          await steelyard.api('DELETE', `nodes/node${100 + round}/maintenance`);
          await passing.close();
          for (const close of closers) close();
          await over;
          rounds.push({
            ...(await inspectServer(steelyard)),
            ...(await inspectTab(tab)),
            ...(await inspectWorkers(browser)),
          });
        }
        for (const what of Object.keys(rounds[0])) {
          const median = (from) =>
            percentile(
              rounds.slice(from, from + ROUNDS / 4).map((round) => round[what]),
              0.5,
            );
          const [early, unit] = [median(ROUNDS / 4), what.endsWith('heap') ? 'MB' : ''];
          yield {
            what: `soak, minutes 15 to 20: ${what}`,
            value: median(ROUNDS * 0.75),
            goal: ALLOWED[unit](early),
            unit,
            beside: `minutes 5 to 10: ${Number(early.toPrecision(3))}`,
          };
        }
      },
    );
  } finally {
    await browser.close();
  }
}
