import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inFrontOf, serve } from '@/lib/drivers/testing/fake';
import { appWith, quietDemo } from '@/lib/server/testing/app';

const send = async (app, method, path, body = {}) => {
  const headers = { 'content-type': 'application/json' };
  const reply = await fetch(`${app.url}/api/v1/${path}`, { method, headers, body: JSON.stringify(body) });
  return { status: reply.status, ...(await reply.json()) };
};
const stop = (app, frontend, member = 'node1') =>
  app.post('changes', { frontend, balancer: 'shop', member, set: { activation: 'stopped' } });

/** A front end `a` with something of every kind that is kept by name, a silent `b`, and a hook. */
async function busyApp() {
  const [demo, silent, hook] = [await quietDemo(), await serve(() => 'nothing'), await serve(() => '')];
  const configWith = (a, b) => ({
    frontends: [
      { name: a, url: demo.url },
      { name: b, url: `${silent.url}/s` },
    ],
    alerts: { after: '0s', hooks: [{ url: hook.url }] },
  });
  const app = await appWith(configWith('a', 'b'));
  await stop(app, 'a');
  await app.post('nodes/node2/maintenance', { mode: 'stop' });
  const rollout = await app.post('rollouts', { balancer: 'api' });
  await app.post(`rollouts/${rollout.id}/actions`, { action: 'pause' });
  expect(await app.post('nodes/node1/warm-up', { seconds: 600 })).toMatchObject({ status: 200 });
  await send(app, 'PUT', 'review/a/dismissed/open-control');
  // With no delay, a hold or a maintenance alerts for the moment in which it is being applied.
  const told = () =>
    hook.requests
      .map(({ body }) => JSON.parse(body))
      .filter(({ subject }) => subject === 'frontend' || subject === 'node')
      .map(({ status, key }) => `${status} ${key}`);
  await expect.poll(() => told().sort()).toEqual(['firing frontend/b', 'firing node/node1']);
  return { app, configWith, told, silent, until: Date.now() };
}

async function expectFollowed(app, a, b, until) {
  const frontendsOf = (list) => [...new Set(list.map(({ frontend }) => frontend))];
  const { maintenance, warmUps } = await app.get('maintenance');
  expect({
    holds: frontendsOf((await app.get('holds')).holds),
    maintenance: frontendsOf(maintenance.flatMap(({ members }) => members)),
    warmUps: frontendsOf(warmUps.flatMap(({ members }) => members)),
    rollouts: (await app.get('rollouts')).rollouts[0].frontends,
    events: frontendsOf((await app.get('events?q=activation')).events.flatMap(({ places }) => places)),
  }).toEqual({ holds: [a], maintenance: [a], warmUps: [a], rollouts: [a], events: [a] });
  expect(app.services.history.frames(a, 'shop', 1000, 0, until)).not.toEqual([]);
  expect(
    (await app.get(`review/${a}`)).findings.find(({ id }) => id === 'open-control').dismissedBy,
  ).toBeTruthy();
  // The text is rewritten by a round of the alerter, which would also have sent anything false.
  await expect
    .poll(async () => (await app.get('alerts')).firing.find(({ key }) => key === 'frontend/b'))
    .toMatchObject({ name: b, frontends: [b], text: expect.stringContaining(`${b} is silent`) });
  expect((await app.get('alerts')).firing.find(({ key }) => key === 'node/node1').frontends).toEqual([a]);
}

test('everything follows a rename, a swap of names in the file, and one made while Steelyard was down', async () => {
  const { app, configWith, told, until } = await busyApp();
  expect((await send(app, 'PUT', 'frontends/a', { name: 'b' })).error.code).toBe('conflict');
  await send(app, 'PUT', 'frontends/a', { name: 'x' });
  expect(app.services.fleet.require('x').current).toBe(true);
  await send(app, 'PUT', 'frontends/b', { name: 'y', group: 'other' });
  await expectFollowed(app, 'x', 'y', until);

  app.reconfigure((config) => Object.assign(config, configWith('y', 'x')));
  await expectFollowed(app, 'y', 'x', until);

  await app.stop();
  const next = await appWith(configWith('x', 'y'), { dir: app.dir });
  await expectFollowed(next, 'x', 'y', until);
  expect(told()).toHaveLength(2);
  expect((await next.get('audit?action=frontend.rename')).entries).toMatchObject([
    { outcome: 'done', before: { name: 'b', group: '' }, after: { name: 'y', group: 'other' } },
    { outcome: 'done', after: { name: 'x' } },
    { outcome: 'refused' },
  ]);
});

test('old events, which are renamed in the background, follow two renames in a row', async () => {
  const app = await appWith({ frontends: [{ name: 'a', url: (await quietDemo()).url }] });
  const { store, timeline } = app.services;
  for (let count = 0; count < 900; count += 1)
    timeline.record({
      kind: 'reloaded',
      severity: 'info',
      text: 'old',
      node: null,
      places: [{ frontend: 'a', balancer: null }],
    });
  for (const name of ['b', 'c']) app.reconfigure(({ frontends }) => (frontends[0].name = name));
  await expect
    .poll(() => store.all("SELECT count(*) AS count, places FROM events WHERE text = 'old' GROUP BY places"))
    .toEqual([{ count: 900, places: '[{"frontend":"c","balancer":null}]' }]);
});

test('the alert of a balancer is neither resolved nor repeated by a rename or a new group', async () => {
  const [demo, hook] = [await quietDemo(), await serve(() => '')];
  const app = await appWith({
    frontends: [{ name: 'a', url: demo.url }],
    alerts: { after: '0s', hooks: [{ url: hook.url }] },
  });
  for (const member of ['node1', 'node2', 'node3'])
    await fetch(`${demo.url}?cmd=update&w=shop&sw=${member}&vwa=d`);
  const firing = async () => (await app.get('alerts')).firing.filter(({ subject }) => subject === 'balancer');
  await expect.poll(firing).toHaveLength(1);
  await send(app, 'PUT', 'frontends/a', { name: 'x', group: 'shop' });
  await expect
    .poll(firing)
    .toMatchObject([{ key: 'balancer/a/jk/shop', text: expect.stringContaining('on x') }]);
  await fetch(`${demo.url}?cmd=update&w=shop&sw=node1&vwa=a`);
  await expect
    .poll(() =>
      hook.requests.map(({ body }) => JSON.parse(body)).map(({ status, key }) => `${status} ${key}`),
    )
    .toEqual(['firing balancer/a/jk/shop', 'resolved balancer/a/jk/shop']);
});

test('a change that fails while its front end is renamed leaves no hold behind', async () => {
  const demo = await quietDemo();
  const relay = await inFrontOf(demo.origin, async ({ url }, forward, response) => {
    if (!url.includes('cmd=update')) return forward();
    await send(app, 'PUT', 'frontends/a', { name: 'x' });
    response.writeHead(503).end();
  });
  const app = await appWith({ frontends: [{ name: 'a', url: demo.url.replace(demo.origin, relay.url) }] });
  expect((await stop(app, 'a')).results).toMatchObject([{ frontend: 'x', ok: false }]);
  expect(app.services.holds.all()).toEqual([]);
});

test('a front end that takes the name of a removed one does not take its holds, which return with its URL', async () => {
  const [one, other] = [await quietDemo(), await quietDemo()];
  const app = await appWith({
    frontends: [
      { name: 'a', url: one.url },
      { name: 'b', url: other.url },
    ],
  });
  await stop(app, 'a');
  await send(app, 'DELETE', 'frontends/a');
  await send(app, 'PUT', 'frontends/b', { name: 'a' });
  expect((await app.get('holds')).holds).toEqual([]);
  await app.post('connect', { url: one.url, name: 'c' });
  expect((await app.get('holds')).holds).toMatchObject([{ frontend: 'c', member: 'node1' }]);
});

test('a preview says what is left behind and whose access changes, and changes nothing', async () => {
  const { url } = await quietDemo();
  const app = await appWith({ frontends: [{ name: 'a', url, group: 'shop' }] });
  await app.post('nodes/node2/maintenance', { mode: 'stop' });
  for (const [name, group] of Object.entries({ deploy: 'shop', writer: 'blog' }))
    app.services.tokens.add({ name, role: 'operator', groups: [group] }, { name: 'test', via: 'test' });
  const [file, preview] = [readFileSync(app.file, 'utf8'), (body) => app.post('frontends/a/preview', body)];
  expect((await preview({ group: 'blog' })).consequences.join('\n')).toMatch(
    /No longer allowed.*deploy[^]*Newly allowed.*writer[^]*node2 in shop \(stopped\)[^]*maintenance of node2/,
  );
  expect((await preview({ remove: true })).consequences.join('\n')).toMatch(
    /1 hold .*node2 in shop[^]*maintenance of node2[^]*last front end that the token deploy/,
  );
  expect(readFileSync(app.file, 'utf8')).toBe(file);
});

test('a saved manager password is kept for its own host, and neither sent to another nor shown', async () => {
  const { url } = await quietDemo();
  const [own, other] = [await serve(() => 'OK\n'), await serve(() => 'OK\n')];
  const tomcat = `    tomcat:\n      url: ${own.url}/manager\n      username: ops\n      password: "hunter2" # vault\n`;
  const source = `frontends:\n  - url: ${url}\nnodes:\n  - name: node1\n    warmUp: 5s\n${tomcat}`;
  const app = await appWith(source);
  const path = 'nodes/node1/tomcat';
  expect(await app.get(path)).toEqual({ url: `${own.url}/manager`, username: 'ops' });
  for (const refused of [
    app.post(`${path}/check`, { url: other.url }),
    send(app, 'PUT', path, { url: other.url }),
  ])
    expect((await refused).error.message).toContain('Type the password again');
  expect(other.requests).toEqual([]);

  await send(app, 'PUT', path, { url: own.url, username: 'watch' });
  expect(readFileSync(app.file, 'utf8')).toBe(source.replace('ops', 'watch'));
  await send(app, 'PUT', path, { url: other.url, password: 'hunter3' });
  await send(app, 'DELETE', path);
  expect(readFileSync(app.file, 'utf8')).toBe(source.replace(tomcat, ''));
  const { entries } = await app.get('audit');
  expect(entries.map(({ action }) => action)).toEqual([
    'tomcat.disconnect',
    'tomcat.change',
    'tomcat.change',
  ]);
  expect(JSON.stringify(entries)).not.toContain('hunter');
});
