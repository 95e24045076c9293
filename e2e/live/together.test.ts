import { expect, onTestFinished, test } from 'vitest';
import { startServers } from '../bench/rig';
import { startSteelyard } from '../support/steelyard';

test.each(['jk', 'proxy'])(
  '%s: 45 nodes go out in three batches on each front end, stay out, and come back one by one',
  async (kind) => {
    const servers = await startServers({ kind, httpds: 2, members: 48 });
    onTestFinished(() => servers.stop());
    const steelyard = await startSteelyard({ config: { frontends: servers.frontends, quietPeriod: '1s' } });
    onTestFinished(() => steelyard.stop());
    const names = servers.backends.map(({ name }) => name);
    await expect.poll(async () => (await steelyard.get('nodes')).nodes.at(-1)?.members.length).toBe(2);
    async function served() {
      const before = servers.backends.map(({ hits }) => hits);
      for (const { url } of servers.httpds)
        for (let n = 0; n < 100; n += 1) await (await fetch(`${url}/app/`)).text();
      return names.filter((_, index) => servers.backends[index].hits > before[index]);
    }
    const allSafe = async () => (await steelyard.get('maintenance')).maintenance.every(({ safe }) => safe);

    expect(await steelyard.api('POST', 'maintenance', { nodes: names, mode: 'stop' })).toMatchObject({
      status: 409,
      body: {
        error: { message: expect.stringContaining('leave app on web1 and web2 with no working member') },
      },
    });
    const reply = await steelyard.api('POST', 'maintenance', { nodes: names.slice(0, 45), mode: 'stop' });
    expect([
      reply.status,
      reply.body.maintenance.length,
      reply.body.results.filter(({ ok }) => ok).length,
    ]).toEqual([200, 45, 90]);
    await expect
      .poll(() => steelyard.output.match(/"edits":\d+/g).sort())
      .toEqual([20, 20, 20, 20, 5, 5].map((count) => `"edits":${count}`));
    expect(await served()).toEqual(names.slice(45));
    const last = await steelyard.api('POST', 'maintenance', { nodes: names.slice(45) });
    expect(last.body.error.code).toBe('last_member');

    await Promise.all(servers.httpds.map((web) => web.graceful()));
    await expect
      .poll(
        async () => (await steelyard.get('audit?action=hold.restore&outcome=done&limit=200')).entries.length,
      )
      .toBe(90);
    expect(await served()).toEqual(names.slice(45));
    await expect.poll(allSafe).toBe(true);

    expect((await steelyard.api('DELETE', 'nodes/node7/maintenance', { force: true })).status).toBe(200);
    expect(await served()).toEqual(['node7', ...names.slice(45)]);
  },
);
