import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { inFrontOf } from '@/lib/drivers/testing/fake';
import { appWith, quietDemo } from '@/lib/server/testing/app';

/** Takes node2 out and puts it back with a short warm-up, through a proxy that `intercept` controls. */
async function warmUpBehind(demo, timeout, intercept) {
  const front = await inFrontOf(demo.origin, intercept);
  const app = await appWith({
    frontends: [{ name: 'web', url: demo.url.replace(demo.origin, front.url), timeout }],
  });
  const factors = async () => (await app.members()).map(({ lbfactor }) => lbfactor);
  const before = await factors();
  await app.post('nodes/node2/maintenance', { mode: 'stop' });
  await fetch(`${app.url}/api/v1/nodes/node2/maintenance`, {
    method: 'DELETE',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ warmUpSeconds: 2, force: true }),
  });
  return { app, factors, before };
}

test('a step that meets a reload, and is sent again after the ramp has ended, is taken back', async () => {
  const demo = await quietDemo();
  let steps = 0;
  const { app, factors, before } = await warmUpBehind(demo, '20s', async ({ url }, forward) => {
    const reply = await forward();
    if (url.includes('sw=node2') && url.includes('vwf=') && (steps += 1) === 1) {
      await sleep(2100);
      await demo.reload();
    }
    return reply;
  });
  await expect.poll(() => steps > 0 && !app.services.warmUps.controls('web', 'shop')).toBe(true);
  await app.services.fleet.require('web').exclusive(() => Promise.resolve());
  expect(await factors()).toEqual(before);
});

test('a step that times out, and arrives after the ramp has ended, is taken back', async () => {
  const demo = await quietDemo();
  let late;
  const { app, factors, before } = await warmUpBehind(demo, '2s', ({ url }, forward) => {
    if (late || !url.includes('vwf=')) return forward();
    late = forward;
  });
  await expect.poll(async () => (await app.get('maintenance')).warmUps).toEqual([]);
  await late();
  await app.services.fleet.require('web').refresh();
  await expect.poll(factors).toEqual(before);
});
