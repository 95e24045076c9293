import { expect, test } from 'vitest';
import { driverFor, inFrontOf } from '@/lib/drivers/testing/fake';
import { appWith } from '@/lib/server/testing/app';
import { sticky, tally } from '../lab';
import { labWith } from './support';

const on = (url) => appWith({ frontends: [{ name: 'web', url }] });
const first = (lab) => ({
  frontend: 'web',
  balancer: 'web',
  member: `http://127.0.0.1:${lab.tomcats[0].httpPort}`,
});

test('a reload between reading the nonce and writing is overcome', async () => {
  const lab = await labWith();
  let posts = 0;
  const proxy = await inFrontOf(lab.web.url, async ({ method }, forward) => {
    if (method === 'POST' && (posts += 1) === 1) await lab.web.restart();
    return forward();
  });
  const app = await on(`${proxy.url}/balancer-manager`);
  expect((await app.post('changes', { ...first(lab), set: { lbfactor: 4 } })).status).toBe(200);
  expect(posts).toBe(2);
  expect((await driverFor(lab.web.proxyUrl).read()).balancers[0].members[0].lbfactor).toBe(4);
});

test('a member is added once, though the reply is lost, and is sent traffic when activated', async () => {
  const lab = await labWith({ tomcats: 1, httpd: () => ({ balancer: 'ProxySet growth=1' }) });
  const proxy = await inFrontOf(lab.web.url, async ({ body }, forward, response) => {
    const reply = await forward();
    return body.includes('b_nwrkr') ? response.socket.destroy() : reply;
  });
  const app = await on(`${proxy.url}/balancer-manager`);
  const add = (url) => app.post('actions', { frontend: 'web', balancer: 'web', action: 'add', url });
  const url = `http://127.0.0.1:${lab.sparePorts[0]}`;
  expect(await add(url)).toMatchObject({ status: 200, results: [{ member: url }] });
  expect(proxy.requests.filter(({ method }) => method === 'POST')).toHaveLength(1);
  expect((await app.members())[3]).toMatchObject({ name: url, activation: 'stopped' });
  expect((await add(url)).status).toBe(409);
  expect(
    (
      await app.post('changes', {
        frontend: 'web',
        balancer: 'web',
        member: url,
        set: { activation: 'active', route: 'new' },
      })
    ).status,
  ).toBe(200);
  await tally(`${lab.web.url}/web/name.txt`, 1, 'JSESSIONID=1.new');
  await expect.poll(async () => (await app.members())[3].elected).toBe(1);
});

test('nonce=None, a lone member and a name that is only a prefix are refused with the reason', async () => {
  const block = (name, port, set = '') =>
    `<Proxy balancer://${name}>\nBalancerMember http://127.0.0.1:${port}\n${set}\n</Proxy>`;
  const lab = await labWith({
    httpd: ({ sparePorts }) => ({
      conf: `${block('open', sparePorts[0], 'ProxySet nonce=None')}\n${block('Lone', sparePorts[1])}`,
    }),
  });
  const app = await on(lab.web.proxyUrl);
  const change = async (balancer, member) =>
    (await app.post('changes', { frontend: 'web', balancer, member, set: { lbfactor: 2 } })).error;
  expect((await change('open', `http://127.0.0.1:${lab.sparePorts[0]}`)).message).toContain('nonce=None');
  expect((await change('Lone', `http://127.0.0.1:${lab.sparePorts[1]}`)).message).toContain('only member');
  expect((await change('web', `${first(lab).member}/more`)).code).toBe('not_found');
  expect((await app.members()).map(({ lbfactor }) => lbfactor)).toEqual([1, 1, 1]);
});

test('members behind a Unix socket or on IPv6 can be changed, and Stop reads as stopped', async () => {
  const lab = await labWith({
    httpd: ({ dir, sparePorts }) => ({
      balancer: `BalancerMember unix:${dir}/a.sock|http://sock\nBalancerMember http://[::1]:${sparePorts[0]} status=+S`,
    }),
  });
  const app = await on(lab.web.proxyUrl);
  const [socket, six] = (await app.members()).slice(3);
  expect([socket, six]).toMatchObject([
    { socket: `${lab.dir}/a.sock` },
    { host: '::1', activation: 'stopped', nativeActivation: 'Stop' },
  ]);
  expect(
    (
      await app.post('changes', {
        frontend: 'web',
        balancer: 'web',
        members: [socket.name, six.name],
        set: { activation: 'draining' },
      })
    ).status,
  ).toBe(200);
  expect((await app.members()).map(({ activation }) => activation)).toEqual([
    'active',
    'active',
    'active',
    'draining',
    'draining',
  ]);
});

test('BalancerPersist is reported, and keeps a change over a restart', async () => {
  const lab = await labWith({ httpd: () => ({ conf: 'BalancerPersist On' }) });
  const driver = driverFor(lab.web.proxyUrl);
  await driver.read();
  await driver.write(first(lab), { lbset: 2 });
  await lab.web.restart();
  expect(await driver.read()).toMatchObject({
    persists: true,
    balancers: [{ members: [{ lbset: 2 }, {}, {}] }],
  });
});

test('a hot standby gets no new sessions, but still its sticky ones', async () => {
  const lab = await labWith({ tomcats: 2 });
  const app = await on(lab.web.proxyUrl);
  expect((await app.post('changes', { ...first(lab), set: { hotStandby: true } })).status).toBe(200);
  expect((await app.members())[0]).toMatchObject({ activation: 'active', state: 'ok' });
  expect(await tally(`${lab.web.url}/web/name.txt`, 6)).toEqual({ node2: 6 });
  expect(await tally(`${lab.web.url}/web/name.txt`, 2, sticky('node1'))).toEqual({ node1: 2 });
});
