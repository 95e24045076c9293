/** What an operator waits for, and what it costs the browser, beside Apache's own pages. */
import { setTimeout as sleep } from 'node:timers/promises';
import { STREAM_COUNTER, launch, openTab } from './browser';
import { BUSY_RATE } from './fleet';
import { KINDS, percentile, sample, withRig } from './rig';

const POLL_MS = 1000;
const WATCH_S = 30;
const median = (values) => percentile(values, 0.5);

async function* inBrowser(options, measure) {
  const browser = await launch();
  try {
    yield* withRig(options, (rig) => measure(rig, browser));
  } finally {
    await browser.close();
  }
}

async function nativeLoad(browser, { controlUrl }) {
  const { page: tab, metrics } = await openTab(browser, { helpers: false });
  const loaded = () => tab.evaluate('performance.getEntriesByType("navigation")[0].loadEventEnd');
  await tab.goto(controlUrl);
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
      rig.startTraffic(members);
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

/** Opens a page, lets it settle, and watches it. */
async function watchPage(browser, url, settle) {
  const { page: tab, devtools, metrics } = await openTab(browser);
  await devtools.send('Network.enable');
  await tab.addInitScript(STREAM_COUNTER);
  await tab.goto(url);
  await settle(tab);
  await sleep(8000);
  let fetched = 0;
  devtools.on('Network.dataReceived', ({ dataLength }) => (fetched += dataLength));
  await tab.evaluate('longTasks.length = streamed.diffs = streamed.bytes = 0');
  const before = await metrics();
  await sleep(WATCH_S * 1000);
  const spent = ((await metrics()).TaskDuration - before.TaskDuration) * 1000;
  const [{ diffs: updates, bytes: streamed }, longTasks] = await tab.evaluate('[streamed, longTasks]');
  await tab.close();
  if (updates === 0) throw new Error('The tab got no diff from the shared worker.');
  return { spent, updates, bytes: fetched + streamed, longTasks };
}

const longTasksOf = (where, { updates, longTasks }) => ({
  what: `${where}: tasks over 50 ms in ${updates} updates`,
  value: longTasks.length,
  goal: 0,
  unit: '',
  beside: longTasks.join(', '),
});

/** As much of the chart and of the table as fits. */
async function showRows(tab) {
  await tab.evaluate('firstRow');
  await tab.evaluate('scrollTo(0, 300)');
}

export async function* page() {
  for (const [kind, share] of [
    ['jk', 50],
    ['proxy', 15],
  ]) {
    yield* inBrowser({ kind, members: 1000 }, async function* (rig, browser) {
      const [[web], { page: native }] = [rig.httpds, KINDS[kind]];
      rig.startTraffic(100);
      await sleep(6000);
      const loads = await sample(kind === 'jk' ? 9 : 5, async () => {
        const theirs = await nativeLoad(browser, web);
        if (kind !== 'jk') return theirs;
        const { page: tab } = await openTab(browser);
        await tab.goto(rig.pageUrl);
        const ours = await tab.evaluate('firstRow');
        await tab.close();
        return { ...theirs, ours };
      });
      const of = (key) => median(loads.map((load) => load[key]));
      if (kind === 'jk') {
        yield {
          what: 'first useful screen, 1,000 members',
          value: of('ours'),
          goal: of('first') / 2,
          unit: 'ms',
          beside: `jkstatus loads in ${Math.round(of('first'))} ms`,
        };
        const { bytes, spent, updates } = await watchPage(browser, rig.pageUrl, showRows);
        const nativeBytes = (await (await fetch(web.controlUrl)).arrayBuffer()).byteLength;
        yield {
          what: 'bytes per update with a tenth changing, charts included',
          value: bytes / updates / 1000,
          goal: nativeBytes / 100_000,
          unit: 'kB',
          beside: `jkstatus is ${Math.round(nativeBytes / 1000)} kB`,
        };
        yield {
          what: 'the same: main-thread time',
          value: spent / updates,
          goal: of('mainThread') / share,
          unit: 'ms',
        };
      }
      rig.startTraffic(1100);
      const watched = await watchPage(browser, rig.pageUrl, showRows);
      yield {
        what: `${native}: main-thread time per update, 1,000 members, all changing`,
        value: watched.spent / watched.updates,
        goal: of('mainThread') / share,
        unit: 'ms',
        beside: `a reload of ${native} takes ${Math.round(of('mainThread'))} ms of it`,
      };
      yield longTasksOf('the same', watched);
    });
  }
}

export async function* estate() {
  for (const [kind, { page: native }] of Object.entries(KINDS)) {
    yield* inBrowser({ kind, aliases: 50, members: 200 }, async function* (rig, browser) {
      rig.startTraffic(BUSY_RATE);
      const overview = await watchPage(browser, rig.steelyard.url, (tab) =>
        tab.getByRole('region', { name: 'Traffic map' }).getByText('others').first().waitFor(),
      );
      const where = `${native}, 50 front ends of 200 busy members`;
      yield {
        what: `${where}: bytes to the overview`,
        value: overview.bytes / WATCH_S / 1000,
        goal: 20,
        unit: 'kB/s',
      };
      yield longTasksOf('that overview', overview);
      yield longTasksOf('their balancer’s page', await watchPage(browser, rig.pageUrl, showRows));
    });
  }
}
