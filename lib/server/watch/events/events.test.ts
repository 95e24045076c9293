import { expect, test } from 'vitest';
import { inFrontOf } from '@/lib/drivers/testing/fake';
import { appWith, quietDemo } from '@/lib/server/testing/app';

const told = async (app, query = '') => (await app.get(`events?${query}`)).events.map(({ text }) => text);

test('a member that cycles between error and recovering is one entry, and its recovery another', async () => {
  const demo = await quietDemo();
  const app = await appWith({ frontends: [{ name: 'web', url: demo.url }] });
  const state = async () => (await app.members())[1].state;
  const visit = () => fetch(`${demo.origin}/shop/`, { headers: { cookie: 'JSESSIONID=1.node2' } });
  await demo.crash('node2');
  for (let round = 0; round < 3; round += 1) {
    await visit();
    await expect.poll(state).toBe('error');
    await fetch(`${demo.url}?cmd=recover&w=shop&sw=node2`);
    await expect.poll(state).toBe('recovering');
  }
  expect(await told(app)).toEqual(['node2 failed on web']);
  await demo.revive('node2');
  await visit();
  await expect
    .poll(() => told(app))
    .toEqual([expect.stringMatching(/^node2 recovered after \d+ s$/), 'node2 failed on web']);
});

test('a change to a group is one entry; events are filtered, paged and kept', async () => {
  const [one, two] = [await quietDemo(), await quietDemo()];
  const config = {
    frontends: [one, two].map(({ url }, index) => ({ name: `web${index + 1}`, url, group: 'site' })),
  };
  const app = await appWith(config);
  await app.post('changes', { group: 'site', balancer: 'api', member: 'node4', set: { lbfactor: 5 } });
  await fetch(`${two.url}?cmd=update&w=shop&sw=node1&vwa=s`);
  await expect
    .poll(() => told(app))
    .toEqual([
      expect.stringMatching(
        /[Ss]omebody outside Steelyard set activation to stopped for node1\S* in shop on web2$/,
      ),
      expect.stringMatching(/ set lbfactor to 5 for node4.* in api on web1 and web2$/),
    ]);
  await app.stop();
  const again = await appWith(config, { dir: app.dir });
  expect([
    await told(again, 'frontend=web1'),
    await told(again, 'group=site&balancer=shop'),
    await told(again, 'q=LBFACTOR'),
  ]).toMatchObject(Array(3).fill({ length: 1 }));
  const { next } = await again.get('events?limit=1');
  expect(await told(again, `before=${next}`)).toEqual([expect.stringContaining('lbfactor')]);
});

test('a backend that has never answered is not called down, and a silent front end leaves no stale series', async () => {
  const demo = await quietDemo();
  await demo.crash('node1');
  const web = await inFrontOf(demo.origin, (_, forward) => forward());
  const app = await appWith({
    probe: true,
    probeInterval: '200ms',
    frontends: [{ name: 'we"b', url: `${web.url}/jkstatus` }],
  });
  const probes = async () => (await app.members()).map(({ probe }) => probe);
  await expect.poll(probes).toEqual(['unreachable', 'answers', 'answers']);
  await demo.crash('node2');
  await expect.poll(probes).toEqual(['unreachable', 'silent', 'answers']);
  await expect
    .poll(() => told(app))
    .toEqual(['node2 does not answer its probe, though Apache says OK: it refuses the connection']);

  const metrics = async () => (await fetch(`${app.url}/metrics`)).text();
  expect(await metrics()).toMatch(
    /^steelyard_member_activation\{frontend="we\\"b".*node="node1",activation="active"\} 1$/m,
  );
  web.close();
  await expect.poll(metrics).toMatch(/^steelyard_frontend_up.* 0$/m);
  expect(await metrics()).not.toMatch(/steelyard_(member|balancer)_/);
});

test.each([
  ['same', 'Somebody'],
  ['unsure', 'A reload or somebody'],
])(
  'a changed setting is blamed on a person only if no reload can have changed it: %s',
  async (continuity, who) => {
    const app = await appWith({ frontends: [{ name: 'web', url: (await quietDemo()).url }] });
    const { fleet } = app.services;
    const poll = await fleet.require('web').exclusive((access) => access.read());
    const target = { balancer: 'shop', member: 'node1' };
    const edit = { target, before: { lbfactor: 2 }, after: { lbfactor: 1 }, ours: false };
    fleet.polled.emit({ ...poll, continuity, edits: [edit] });
    await expect
      .poll(() => told(app))
      .toEqual([`${who} outside Steelyard set lbfactor to 1 for node1 in shop on web`]);
  },
);
