/** A write that got no answer reaches Apache after Steelyard has given it up. */
import { describe, expect, test } from 'vitest';
import { inFrontOf } from '@/lib/drivers/testing/fake';
import { KINDS, frontendsOf, tally } from '../lab';
import { useScene } from './scene';

const scene = useScene();

describe.each(KINDS)('$kind', ({ kind, balancer, member }) => {
  const served = async () => Object.keys(await tally(`${scene.web.url}/${balancer}/name.txt`, 12)).sort();
  const told = async () => (await scene.steelyard.get('events')).events.map(({ text }) => text).join('\n');
  const set = (activation, index = 0) =>
    scene.steelyard.api('POST', 'changes', {
      frontend: `web1-${kind}`,
      balancer,
      member: member(scene.lab.tomcats[index]),
      set: { activation },
    });

  /** Gives a function that makes a change whose write is kept back, and gives the function that delivers it. */
  async function behindSlowProxy() {
    let keep;
    const relay = await inFrontOf(scene.web.url, ({ url, body }, forward) => {
      if (!keep || !/cmd=update|w_status_/.test(url + body)) return forward();
      keep(forward);
      keep = undefined;
    });
    const own = frontendsOf(scene.lab).find(({ name }) => name === `web1-${kind}`);
    await scene.watch({
      frontends: [{ ...own, url: own.url.replace(scene.web.url, relay.url), timeout: '3s' }],
    });
    return async (activation) => {
      let deliver;
      keep = (forward) => (deliver = forward);
      const { status, body } = await set(activation);
      expect(status).toBe(502);
      expect(body.error.message).toContain('may still carry it out');
      return deliver;
    };
  }

  test.each([false, true])(
    'an activation that arrives after a later stop leaves that hold, restarted: %s',
    async (restarted) => {
      const setSlowly = await behindSlowProxy();
      await set('draining');
      const deliver = await setSlowly('active');
      expect((await set('stopped')).status).toBe(200);
      if (restarted) {
        await scene.steelyard.kill();
        await scene.steelyard.start();
        await scene.polled();
      }
      await deliver();
      await expect.poll(told).toContain('1 hold put back');
      expect((await scene.steelyard.get('holds')).holds).toMatchObject([
        { value: 'stopped', status: 'held' },
      ]);
      expect(await served()).toEqual(['node2', 'node3']);
      expect(await told()).not.toContain('outside Steelyard');
    },
  );

  test('a stop that arrives late and empties the balancer is taken back', async () => {
    const setSlowly = await behindSlowProxy();
    await set('stopped', 2);
    const deliver = await setSlowly('stopped');
    expect((await set('stopped', 1)).status).toBe(200);
    await deliver();
    await expect.poll(told).toContain('Steelyard set activation to active for node1');
    expect(await served()).toEqual(['node1']);
  });

  test('any other stop that arrives late stands, and is logged as Steelyard’s own', async () => {
    const deliver = await (await behindSlowProxy())('stopped');
    await deliver();
    await expect.poll(told).toContain('A delayed write from Steelyard set activation to stopped');
    await scene.polled();
    expect(await served()).toEqual(['node2', 'node3']);
    expect((await scene.steelyard.get('audit')).entries).toMatchObject([
      { via: 'steelyard', outcome: 'observed', after: { activation: 'stopped' } },
      { via: 'local', outcome: 'failed' },
    ]);
  });
});
