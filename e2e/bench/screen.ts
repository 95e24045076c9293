/** What an operator waits for, and what it costs the browser, beside jkstatus. */
import { setTimeout as sleep } from 'node:timers/promises';
import { STREAM_COUNTER, launch, openTab } from './browser';
import { percentile, sample, withRig } from './rig';

const POLL_MS = 1000;
const WATCH_S = 40;
const median = (values) => percentile(values, 0.5);

async function* inBrowser(options, measure) {
  const browser = await launch();
  try {
    yield* withRig(options, (rig) => measure(rig, browser));
  } finally {
    await browser.close();
  }
}

async function nativeLoad(browser, { jkUrl }) {
  const { page: tab, metrics } = await openTab(browser, { helpers: false });
  const loaded = () => tab.evaluate('performance.getEntriesByType("navigation")[0].loadEventEnd');
  await tab.goto(jkUrl);
  const first = await loaded();
  await sleep(300);
  await tab.reload();
  const [reload] = [await loaded(), await sleep(300)];
  // Chromium starts this count again with each document.
  const { TaskDuration } = await metrics();
  await tab.close();
  return { first, reload, mainThread: TaskDuration * 1000 };
}

export async function* latency() {
  for (const members of [10, 1000]) {
    yield* inBrowser({ members }, async function* (rig, browser) {
      const [web] = rig.httpds;
      rig.startTraffic(members / 10);
      const native = median((await sample(5, () => nativeLoad(browser, web))).map(({ reload }) => reload));
      const { page: tab } = await openTab(browser);
      await tab.goto(rig.pageUrl);
      await sleep(3000);
      const delays = await sample(40, async (index) => {
        // The waits cover the poll interval evenly, so the worst moment is among them.
        await sleep((index * POLL_MS) / 40);
        const shown = tab.evaluate(
          `painted(() => document.querySelector('[aria-label="lbfactor of node2: ${index + 2}"]')).then(() => Date.now())`,
        );
        const sent = Date.now();
        await web.editJk(`w=app&sw=node2&vwf=${index + 2}`);
        return (await shown) - sent;
      });
      const beside = `jkstatus shows it only when reloaded, which takes ${Math.round(native)} ms`;
      yield {
        what: `a change until it is on screen, p95, ${members} members`,
        value: percentile(delays, 0.95),
        goal: POLL_MS + 100,
        unit: 'ms',
        beside,
      };
      if (members > 10) return;

      const clicks = await sample(60, async (index) => {
        await sleep(230);
        return tab.evaluate(`(async () => {
          const button = document.querySelectorAll('[aria-label="Activation of node3"] button')[${index % 2 ? 0 : 2}];
          const start = performance.now();
          button.click();
          return (await painted(() => button.getAttribute('aria-pressed') === 'true')) - start;
        })()`);
      });
      yield {
        what: 'a click until the read-back is on screen, p95, 10 members',
        value: percentile(clicks, 0.95),
        goal: 100,
        unit: 'ms',
      };
    });
  }
}

export async function* page() {
  yield* inBrowser({ members: 1000 }, async function* (rig, browser) {
    const [web] = rig.httpds;
    rig.startTraffic(100);
    await sleep(6000);
    const loads = await sample(9, async () => {
      const native = await nativeLoad(browser, web);
      const { page: tab } = await openTab(browser);
      await tab.goto(rig.pageUrl);
      const ours = await tab.evaluate('firstRow');
      await tab.close();
      return { ...native, ours };
    });
    const of = (key) => median(loads.map((load) => load[key]));
    yield {
      what: 'first useful screen, 1,000 members',
      value: of('ours'),
      goal: of('first') / 2,
      unit: 'ms',
      beside: `jkstatus loads in ${Math.round(of('first'))} ms`,
    };

    const { page: tab, devtools, metrics } = await openTab(browser);
    await devtools.send('Network.enable');
    await tab.addInitScript(STREAM_COUNTER);
    await tab.goto(rig.pageUrl);
    await tab.evaluate('firstRow');
    // As much of the chart and of the table as fits, with every row in view changing.
    await tab.evaluate('scrollTo(0, 300)');
    await sleep(8000);
    let fetched = 0;
    devtools.on('Network.dataReceived', ({ dataLength }) => (fetched += dataLength));
    await tab.evaluate('longTasks.length = streamed.diffs = streamed.bytes = 0');
    const before = await metrics();
    await sleep(WATCH_S * 1000);
    const spent = ((await metrics()).TaskDuration - before.TaskDuration) * 1000;
    const { diffs: updates, bytes: streamed } = await tab.evaluate('streamed');
    if (updates === 0) throw new Error('The tab got no diff from the shared worker.');
    const bytes = fetched + streamed;
    const longTasks = await tab.evaluate('longTasks');
    const nativeBytes = (await (await fetch(web.jkUrl)).arrayBuffer()).byteLength;
    yield {
      what: 'main-thread time per update, 1,000 members, 10% changing',
      value: spent / updates,
      goal: of('mainThread') / 50,
      unit: 'ms',
      beside: `a jkstatus reload takes ${Math.round(of('mainThread'))} ms of it`,
    };
    yield {
      what: `tasks over 50 ms in ${updates} updates`,
      value: longTasks.length,
      goal: 0,
      unit: '',
      beside: longTasks.join(', '),
    };
    yield {
      what: 'bytes per update, charts included',
      value: bytes / updates / 1000,
      goal: nativeBytes / 100_000,
      unit: 'kB',
      beside: `jkstatus is ${Math.round(nativeBytes / 1000)} kB`,
    };
  });
}
