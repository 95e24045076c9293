/** Playwright does not show shared workers, so these reach them through Chromium's own protocol. */
import type { Browser } from '@playwright/test';

/** Sends one command to each running shared worker, and gives the results. */
export async function sendToSharedWorkers(browser: Browser, method: string, params = {}) {
  const devtools = await browser.newBrowserCDPSession();
  const { targetInfos } = await devtools.send('Target.getTargets');
  const results = [];
  for (const { targetId } of targetInfos.filter(({ type }) => type === 'shared_worker')) {
    const { sessionId } = await devtools.send('Target.attachToTarget', { targetId, flatten: false });
    const reply = new Promise((resolve) =>
      devtools.on('Target.receivedMessageFromTarget', (event) => {
        const { id, result } = JSON.parse(event.message);
        if (event.sessionId === sessionId && id === 1) resolve(result);
      }),
    );
    await devtools.send('Target.sendMessageToTarget', {
      sessionId,
      message: JSON.stringify({ id: 1, method, params }),
    });
    results.push(await reply);
  }
  await devtools.detach();
  return results;
}
