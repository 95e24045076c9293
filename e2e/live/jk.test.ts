import { expect, test } from 'vitest';
import { driverFor, failureOf, inFrontOf } from '@/lib/drivers/testing/fake';
import { appWith } from '@/lib/server/testing/app';
import { AJP_SECRET, LOGIN, ask, sticky, tally } from '../lab';
import { labWith } from './support';

const on = (url, rest = {}) => appWith({ frontends: [{ name: 'web', url, ...rest }] });
const node = (member) => ({ frontend: 'web', balancer: 'app', member });

test.each([
  ['default', ''],
  [
    'custom',
    'worker.rules.good=a.o,d\nworker.rules.bad=a.r\nworker.rules.bad=s.e\nworker.status.reference=worker.rules\nworker.watch.good=s',
  ],
])(
  "with %s rules our counts equal jkstatus's own, in every activation of an idle, working, failed and recovering member",
  async (_, rules) => {
    const { web } = await labWith({
      tomcats: 1,
      httpd: () => ({ workers: `${rules}\nworker.node2.retries=1` }),
    });
    await web.editJk('w=app&vlt=3600');
    const app = await on(web.jkUrl);
    const seen = new Set();
    async function sweep(member, before = async () => undefined) {
      for (const activation of ['draining', 'stopped', 'active']) {
        await before();
        await app.post('changes', { ...node(member), set: { activation } });
        const [balancer] = (await app.get('state')).frontends[0].balancers;
        expect(balancer).toMatchObject(balancer.reported);
        for (const { activation, state } of balancer.members) seen.add(`${activation} ${state}`);
      }
    }
    await sweep('node3');
    await sweep('node1', () => ask(`${web.url}/app/name.txt`, sticky('node1')));
    await ask(`${web.url}/app/name.txt`, sticky('node2'));
    await sweep('node2');
    expect((await app.members())[1]).toMatchObject({
      lastErrorAt: expect.any(String),
      recoverInMax: expect.toSatisfy((seconds) => seconds > 3000),
    });
    expect((await app.post('actions', { ...node('node2'), action: 'recover' })).status).toBe(200);
    await sweep('node2');
    for (const state of ['idle', 'error', 'recovering'])
      for (const activation of ['active', 'draining', 'stopped'])
        expect(seen).toContain(`${activation} ${state}`);
    expect(seen).toContain('active ok');
    expect((await app.get('state')).frontends[0].balancers[0].rules.source).toBe(rules ? 'dump' : 'default');
  },
);

test('a spare is brought into service, counters are reset, and a healthy member cannot be recovered', async () => {
  const { web, tomcats } = await labWith({
    tomcats: 1,
    httpd: () => ({
      workers: `worker.app.balance_workers=spare\nworker.spare.port=0\nworker.spare.secret=${AJP_SECRET}`,
    }),
  });
  const app = await on(web.jkUrl);
  expect(
    (await app.post('changes', { ...node('spare'), set: { activation: 'active' } })).error.message,
  ).toContain('port 0');
  expect(
    (
      await app.post('changes', {
        ...node('spare'),
        set: { activation: 'active', host: '127.0.0.1', port: tomcats[0].ajpPort },
      })
    ).status,
  ).toBe(200);
  expect(await tally(`${web.url}/app/name.txt`, 3, sticky('spare'))).toEqual({ node1: 3 });
  await expect.poll(async () => (await app.members())[3].elected).toBe(3);
  expect((await app.post('actions', { ...node('spare'), action: 'recover' })).status).toBe(409);
  expect((await app.post('actions', { ...node('spare'), action: 'reset' })).status).toBe(200);
  expect((await app.members())[3].elected).toBe(0);
});

test("one worker in two balancers is two members; a route's dot fills the domain", async () => {
  const { web } = await labWith({
    httpd: () => ({ workers: 'worker.list=two\nworker.two.type=lb\nworker.two.balance_workers=node1' }),
  });
  const app = await on(web.jkUrl);
  expect(
    (await app.post('changes', { ...node('node1'), set: { route: 'rack.one' } })).results[0],
  ).toMatchObject({ before: { route: 'node1', domain: '' }, after: { route: 'rack.one', domain: 'rack' } });
  expect(
    (await app.get('state')).frontends[0].balancers.find(({ name }) => name === 'two').members[0].route,
  ).toBe('node1');
});

test('another prefix, a doctype and a bare ampersand are read', async () => {
  const { web } = await labWith({
    httpd: () => ({
      workers: 'worker.status.ns=-\nworker.status.xmlns=-\nworker.status.doctype=<!DOCTYPE status>',
      conf: 'JkMount /a&b/* app',
    }),
  });
  expect((await driverFor(web.jkUrl).read()).balancers[0].mounts.map(({ uri }) => uri)).toContain('/a&b/*');
});

test('a read-only status worker is known before any write', async () => {
  const { web } = await labWith();
  const driver = driverFor(`${web.url}/jkwatch`);
  expect((await driver.read()).readOnly).toContain('read-only');
  expect((await driverFor(web.jkUrl).read()).readOnly).toBeNull();
  expect((await failureOf(driver.write({ balancer: 'app', member: 'node1' }, { lbfactor: 2 }))).code).toBe(
    'read_only',
  );
});

test('the startup configuration masks the variable that feeds a secret', async () => {
  const { web } = await labWith({
    httpd: () => ({ workers: 'shared=hunter2\nworker.node1.secret=$(shared)' }),
  });
  expect(await (await fetch(`${web.jkUrl}?cmd=dump&mime=txt`)).text()).toContain('hunter2');
  const { entries } = await (await on(`${web.url}/jkauth`, LOGIN)).get('frontends/web/startup');
  expect(entries).toContainEqual({ name: 'worker.app.recover_time', value: '3', masked: false });
  expect(entries).toContainEqual(expect.objectContaining({ name: 'shared', masked: true }));
  expect(JSON.stringify(entries)).not.toContain('hunter2');
});

test("a standalone worker's packet size, which crashes mod_jk, is never sent", async () => {
  const { web } = await labWith();
  const reply = await (
    await on(web.jkUrl)
  ).post('changes', { frontend: 'web', worker: 'solo', set: { maxPacketSize: 16384 } });
  expect(reply.status).toBe(400);
  expect(web.jkLog()).not.toContain('max_packet_size');
});

test('a reset that new requests hide is not called a failure', async () => {
  const { web } = await labWith({ tomcats: 1 });
  const request = () => ask(`${web.url}/app/name.txt`, sticky('node1'));
  const front = await inFrontOf(web.url, async ({ url }, forward) => {
    const reply = await forward();
    if (url.includes('cmd=reset')) await request();
    return reply;
  });
  const app = await on(`${front.url}/jkstatus`);
  const statuses = [];
  while (statuses.length < 20)
    statuses.push((await app.post('actions', { ...node('node1'), action: 'reset' })).status);
  expect(statuses.filter((status) => status !== 200 && status !== 202)).toEqual([]);
  expect(statuses).toContain(202);
});
