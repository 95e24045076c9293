/** Faults that need no real Apache. Those that do are in e2e/live/faults.test.ts. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { inFrontOf } from '@/lib/drivers/testing/fake';
import { appWith, quietDemo } from './testing/app';

function keepWriting(response, chunk, everyMs) {
  const timer = setInterval(() => response.write(chunk), everyMs);
  response.on('close', () => clearInterval(timer));
}

const node1 = { balancer: 'shop', member: 'node1' };

test.each([
  ['hangs', 'timeout', () => undefined],
  ['drips bytes', 'timeout', (response) => keepWriting(response, '<', 20)],
  ['resets', 'connection', (response) => void response.socket.resetAndDestroy()],
  ['answers garbage', 'unrecognised', (response) => void response.end(Buffer.from([0, 255, 60, 27, 1]))],
  ['stops in mid-reply', 'truncated', (response, page) => void response.end(page.slice(0, page.length / 2))],
  ['never ends its reply', 'timeout', (response, page) => void response.write(page)],
])(
  'while a front end %s, it keeps its rows and is never safe, the other carries on, and it catches up',
  async (_, code, misbehave) => {
    const [faulty, sound] = [await quietDemo(), await quietDemo()];
    let broken = false;
    const proxy = await inFrontOf(faulty.origin, async (_, forward, response) =>
      broken ? misbehave(response, await forward()) : forward(),
    );
    const app = await appWith({
      frontends: [
        { name: 'faulty', url: `${proxy.url}/jkstatus`, timeout: '500ms' },
        { name: 'sound', url: sound.url },
      ],
    });
    const state = async () => (await app.get('state')).frontends[0];
    // On a busy machine the first read can take longer than that short timeout.
    await expect.poll(state).toMatchObject({ balancers: { length: 2 } });
    // The config makes the two clusters' node2 one node, which both front ends then use.
    const addresses = (await app.get('nodes')).nodes
      .filter(({ routes }) => routes[0] === 'node2')
      .flatMap((node) => node.addresses);
    app.reconfigure((config) => (config.nodes = [{ name: 'node2', addresses }]));

    broken = true;
    await expect.poll(state).toMatchObject({ reachable: false, error: { code }, balancers: { length: 2 } });

    expect((await app.post('changes', { frontend: 'sound', ...node1, set: { lbfactor: 7 } })).status).toBe(
      200,
    );
    expect((await app.post('changes', { frontend: 'faulty', ...node1, set: { lbfactor: 7 } })).status).toBe(
      502,
    );
    expect(await app.post('nodes/node2/maintenance', { mode: 'stop' })).toMatchObject({
      status: 202,
      maintenance: { safe: false },
    });
    broken = false;
    await expect.poll(async () => (await app.get('maintenance')).maintenance).toMatchObject([{ safe: true }]);
    expect((await app.members()).map(({ lbfactor, activation }) => `${lbfactor} ${activation}`)).toEqual([
      '2 active',
      '1 stopped',
      '1 active',
    ]);
  },
);

test('of two operators who edit one member from the same value, one wins and the other is told', async () => {
  const app = await appWith({ frontends: [{ name: 'web', url: (await quietDemo()).url }] });
  const edit = (set, seen) => app.post('changes', { frontend: 'web', ...node1, set, expect: seen });
  const replies = await Promise.all([
    edit({ lbfactor: 5 }, { lbfactor: 2 }),
    edit({ lbfactor: 9 }, { lbfactor: 2 }),
    edit({ distance: 1 }, { distance: 0 }),
  ]);
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 200, 409]);
  expect((await app.members())[0]).toMatchObject({
    lbfactor: replies[0].status === 200 ? 5 : 9,
    distance: 1,
  });
});

test.each([400, -400])(
  'a jump of the clock by %i days ends no drain, brings on no deadline, and wipes nothing',
  async (days) => {
    const demo = await quietDemo();
    const app = await appWith({ frontends: [{ name: 'web', url: demo.url }] });
    await app.post('nodes/node1/maintenance', {
      quietSeconds: 3600,
      deadlineSeconds: 3600,
      atDeadline: 'stop',
    });
    await expect.poll(async () => (await app.get('events')).events).toHaveLength(1);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + days * 86_400_000, shouldAdvanceTime: true });
    onTestFinished(() => vi.useRealTimers());

    const status = async () => (await app.get('maintenance')).maintenance[0];
    const { quietFor } = await status();
    await expect.poll(async () => (await status()).quietFor).toBeGreaterThan(quietFor + 1);
    expect(await status()).toMatchObject({ phase: 'draining', overdue: false });
    expect((await app.post('changes', { frontend: 'web', ...node1, set: { lbfactor: 3 } })).status).toBe(200);
    await fetch(`${demo.origin}/shop/`);
    await expect
      .poll(async () => Math.max(...(await app.members()).map(({ rate }) => rate)))
      .toBeGreaterThan(0);
    await expect
      .poll(async () => (await app.get('history?frontend=web&balancer=shop&range=10')).reporting)
      .toContain(1);
    await expect
      .poll(async () => (await app.get('events')).events.map(({ kind }) => kind))
      .toEqual(['change', 'maintenance']);
  },
);
