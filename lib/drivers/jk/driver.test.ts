import { expect, test } from 'vitest';
import { driverFor, failureOf, serve } from '@/lib/drivers/testing/fake';
import { jkXml } from '@/lib/drivers/testing/pages';

async function against(options) {
  const server = await serve(() => jkXml(options));
  return { server, driver: driverFor(`${server.url}/any/path`) };
}

test.each([
  {},
  { prefix: '' },
  { prefix: 'x:', head: '<!DOCTYPE status SYSTEM "s.dtd">' },
  { version: '1.2.27' },
  { server: 'Microsoft-IIS/10.0' },
])('reads members, spares, standalone workers and mounts with %j', async (options) => {
  expect(await (await against({ ...options, route: 'a&amp;b&c' })).driver.read()).toMatchObject({
    kind: 'jk',
    generation: '1700000000',
    balancers: [
      {
        name: 'lb',
        reported: { good: 1, degraded: 0, bad: 1 },
        members: [
          { name: 'a', lbfactor: 2, route: 'a&amp;b&c', elected: 7 },
          { port: 0, address: undefined, activation: 'stopped' },
        ],
        mounts: [{ uri: '/a&b/*', options: 'stateless=1' }],
      },
    ],
    workers: [{ name: 'solo', elected: 3, mounts: [{ uri: '/solo' }] }],
  });
});

test.each([
  ['OK/BUSY', 'busy'],
  ['N/A', 'idle'],
  ['ERR/PRB', 'probing'],
  ['ERR/FRC', 'forced'],
  ['OK/NEW', 'unknown'],
])('state %s is %s', async (native, state) => {
  expect((await (await against({ state: native })).driver.read()).balancers[0].members[0]).toMatchObject({
    state,
    nativeState: native,
  });
});

test('an older mod_jk is told so', async () => {
  expect(await failureOf((await against({ version: '1.2.26' })).driver.read())).toMatchObject({
    code: 'too_old',
    message: expect.stringContaining('1.2.27'),
  });
});

test.each([
  ['1.2.28', '&vls=1&vlf=1&vlt=9'],
  ['1.2.30', '&vlt=9'],
])('a balancer update on %s sends %s', async (version, sent) => {
  const { server, driver } = await against({ version });
  expect((await driver.read()).cannot).toHaveProperty('busyLimit');
  await driver.write({ balancer: 'lb' }, { recoverTime: 9 });
  expect(server.requests.at(-1).url).toBe(`/any/path?cmd=update&mime=xml&w=lb${sent}`);
});

test('an address is sent unencoded, for versions that decode nothing; an unknown activation is never sent', async () => {
  const { server, driver } = await against({ version: '1.2.37' });
  await driver.write({ worker: 'solo' }, { host: 'fd00::1' });
  expect(await failureOf(driver.write({ balancer: 'lb', member: 'a' }, { activation: 'off' }))).toMatchObject(
    { code: 'invalid' },
  );
  expect(server.requests.at(-1).url).toMatch(/&vahst=fd00::1$/);
});

test('a second start within the same second does not leave the first one’s configuration in place', async () => {
  const apache = { ago: 0, port: 1 };
  const server = await serve(({ url }) =>
    url.includes('cmd=dump')
      ? `Configuration:\nworker.a.port=${apache.port}\nResult: type=OK`
      : jkXml().replace('last_reset_ago="9"', `last_reset_ago="${apache.ago}"`),
  );
  const driver = driverFor(server.url);
  await driver.read();
  apache.port = 2;
  expect(await driver.startup()).toMatchObject([{ value: '2' }]);
  Object.assign(apache, { ago: 2, port: 3 });
  await driver.read();
  const asked = server.requests.length;
  expect(await driver.startup()).toMatchObject([{ value: '3' }]);
  expect(server.requests).toHaveLength(asked);
});
