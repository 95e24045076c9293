import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import { launchOptions } from '../support/chromium.mjs';

export const launch = () => chromium.launch(launchOptions);

/**
 * `painted(check)` resolves, with the page's clock, just after the first frame in which `check` holds.
 * Scripts are text, since the loader would otherwise put its own helpers into them.
 */
const HELPERS = `
  window.longTasks = [];
  new PerformanceObserver((list) => longTasks.push(...list.getEntries().map((task) => task.duration))).observe({ type: 'longtask' });
  window.painted = (check) => new Promise((resolve) => {
    const look = () => {
      if (!check()) return;
      observer.disconnect();
      requestAnimationFrame(() => scheduler.postTask(() => resolve(performance.now()), { priority: 'user-blocking' }));
    };
    const observer = new MutationObserver(look);
    observer.observe(document, { subtree: true, childList: true, attributes: true, characterData: true });
    look();
  });
  window.firstRow = painted(() => document.querySelector('table[aria-label=Members] [aria-pressed]'));`;

/** Counts what the shared worker passes on, in the stream's own bytes, since a tab's network events do not show it. */
export const STREAM_COUNTER = `
  window.streamed = { diffs: 0, bytes: 0 };
  window.SharedWorker = class extends SharedWorker {
    constructor(...given) {
      super(...given);
      const encoder = new TextEncoder();
      this.port.addEventListener('message', ({ data: { type, data } }) => {
        if (data === undefined) return;
        streamed.diffs += Number(type === 'diff');
        streamed.bytes += encoder.encode('event: ' + type + '\\ndata: ' + data + '\\n\\n').length;
      });
    }
  };`;

export const VIEWPORT = { width: 1440, height: 900 };

/** A tab with an empty cache and no worker yet, or one more tab if `browser` is a context. */
export async function openTab(browser, { helpers = true } = {}) {
  const page = await browser.newPage({ viewport: VIEWPORT });
  if (helpers) await page.addInitScript(HELPERS);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send('Performance.enable');
  // A new tab's process starts in the background, which would be charged to whatever loads first.
  await sleep(1000);
  const metrics = async () =>
    Object.fromEntries(
      (await devtools.send('Performance.getMetrics')).metrics.map(({ name, value }) => [name, value]),
    );
  return { page, devtools, metrics };
}
