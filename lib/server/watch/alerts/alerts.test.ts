import { expect, test } from 'vitest';
import { inFrontOf, serve } from '@/lib/drivers/testing/fake';
import { appWith, quietDemo } from '@/lib/server/testing/app';

const bodies = ({ requests }) => requests.map(({ body }) => JSON.parse(body));
const stop = (app, member, activation = 'stopped') =>
  app.post('changes', { frontend: 'web', balancer: 'shop', member, set: { activation } });

test('a blip and a node in maintenance are quiet; trouble fires once, across a restart, and is resolved', async () => {
  const hook = await serve(() => '');
  const config = {
    frontends: [{ name: 'web', url: (await quietDemo()).url }],
    alerts: { after: '1500ms', hooks: [{ url: hook.url }] },
  };
  const first = await appWith(config);
  await first.post('nodes/node4/maintenance', { mode: 'stop' });
  await stop(first, 'node1');
  await stop(first, 'node1', 'active');
  await stop(first, 'node2');
  await expect
    .poll(() => bodies(hook))
    .toMatchObject([{ status: 'firing', key: 'node/node2', text: 'node2 is stopped in shop on web.' }]);
  await first.stop();
  await stop(await appWith(config, { dir: first.dir }), 'node2', 'active');
  await expect
    .poll(() => bodies(hook).map(({ status, key }) => `${status} ${key}`))
    .toEqual(['firing node/node2', 'resolved node/node2']);
});

test('a failing hook is tried again in order; Slack gets text that stays text; no URL is shown', async () => {
  let failures = 2;
  const hook = await serve((_, response) => (failures-- > 0 ? void response.writeHead(503).end() : ''));
  let silent = true;
  const web = await inFrontOf((await quietDemo()).origin, (_, forward) => (silent ? 'rubbish' : forward()));
  const app = await appWith({
    frontends: [{ name: '<!channel>', url: `${web.url}/jkstatus` }],
    alerts: { after: '0s', hooks: [{ url: `${hook.url}/T0/secret`, format: 'slack' }] },
  });
  await expect.poll(() => hook.requests.length).toBeGreaterThan(0);
  silent = false;
  await expect.poll(() => hook.requests.length).toBe(4);
  expect(bodies(hook).slice(2)).toEqual([
    { text: expect.stringContaining('&lt;!channel&gt; is silent') },
    { text: '🟢 &lt;!channel&gt; answers again.' },
  ]);
  expect(JSON.stringify(await app.post('alerts/test', {}))).not.toContain('secret');
  expect(bodies(hook).at(-1).text).toContain('A test');
});

test('Alertmanager gets the labels that an alert fired with, though its node is renamed and Steelyard restarts', async () => {
  const hook = await serve(() => '');
  const config = {
    frontends: [{ name: 'web', url: (await quietDemo()).url }],
    alerts: { after: '0s', hooks: [{ url: `${hook.url}/am/`, format: 'alertmanager' }] },
  };
  const first = await appWith(config);
  await stop(first, 'node2');
  await expect.poll(() => bodies(hook)[0]).toMatchObject([{ labels: { name: 'node2' } }]);
  const { addresses } = (await first.get('nodes')).nodes.find(({ name }) => name === 'node2');
  await first.stop();
  const second = await appWith({ ...config, nodes: [{ name: 'blue', addresses }] }, { dir: first.dir });
  await stop(second, 'node2', 'active');
  await expect
    .poll(() => bodies(hook).at(-1))
    .toMatchObject([{ annotations: { summary: 'blue is no longer bad.' } }]);
  for (const [{ labels }] of bodies(hook)) expect(labels).toEqual(bodies(hook)[0][0].labels);
  expect(hook.requests[0].url).toBe('/am/api/v2/alerts');
});
