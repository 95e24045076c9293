import { expect, test } from 'vitest';
import { driverFor, failureOf, serve } from '@/lib/drivers/testing/fake';
import { MANAGER_22, MANAGER_24_XML, NONCE, manager24 } from '@/lib/drivers/testing/pages';

async function against(html) {
  const server = await serve(({ url }) => (url.endsWith('?xml=1') ? MANAGER_24_XML : html));
  const driver = driverFor(`${server.url}/m`);
  return { server, driver, reading: await driver.read() };
}

test('2.2 is read from its page, written by GET, and cannot drain', async () => {
  const { server, driver, reading } = await against(MANAGER_22);
  expect(reading.balancers).toMatchObject([
    {
      name: 'lb',
      stickyName: '',
      members: [{ name: 'http://a', port: 80, elected: 12, busy: null, bytesSent: 1536, state: 'ok' }],
    },
  ]);
  expect(reading.cannot.drain).toContain('2.2');
  await driver.write({ balancer: 'lb', member: 'http://a' }, { activation: 'stopped', lbfactor: 3 });
  expect(server.requests.at(-1)).toMatchObject({
    method: 'GET',
    url: `/m?b=lb&w=http://a&nonce=${NONCE}&dw=Disable&lf=3`,
  });
});

test('early 2.4 shows drain only on its page, and exact bytes only in its XML', async () => {
  const { reading } = await against(manager24());
  expect(reading.balancers).toMatchObject([
    {
      stickyName: 'JSESSIONID|jsessionid',
      stickySessionForce: true,
      timeout: 5,
      method: 'bybusyness',
      freeSlots: 2,
      members: [
        { host: '::1', port: 8009, activation: 'draining', bytesSent: 1001, loadValue: -3 },
        { socket: '/run/a.sock' },
      ],
    },
  ]);
  expect(JSON.stringify(reading)).not.toContain(NONCE);
});

test.each([
  ['2.4.18', 'stopFlag decimalFactor hotSpare healthCheck'],
  ['2.4.20', 'decimalFactor hotSpare healthCheck'],
  ['2.4.28', 'hotSpare healthCheck'],
  ['2.4.34', 'healthCheck'],
])('%s lacks %s', async (version, lacks) => {
  expect(Object.keys((await against(manager24({ version }))).reading.cannot).join(' ')).toBe(lacks);
});

test.each([
  ['2.4.37', 'w_hu=/a%2520b'],
  ['2.4.49', 'w_hu=/a%252520b'],
])('on %s a percent sign is escaped as often as Apache decodes it', async (version, sent) => {
  const { server, driver } = await against(manager24({ version }));
  await driver.write({ balancer: 'lb', member: 'ajp://[::1]' }, { healthUri: '/a%20b' });
  expect(server.requests.at(-1).body.split('&').at(-1)).toBe(sent);
});

test('where the page shows a check interval without a unit, it is written in seconds', async () => {
  const { server, driver, reading } = await against(
    manager24({ version: '2.4.25', extra: ['HC Method', 'HC Interval'] }),
  );
  const write = (healthInterval) =>
    driver.write({ balancer: 'lb', member: 'ajp://[::1]' }, { healthInterval });
  await write(5000);
  expect(server.requests.at(-1).body).toMatch(/&w_hi=5$/);
  expect(await failureOf(write(2500))).toMatchObject({ code: 'invalid' });
  expect(reading.cannot.cping).toContain('2.4.49');
});

test('an unknown status word or column is shown as such, and shifts nothing', async () => {
  const { reading } = await against(manager24({ status: 'Init Wat', extra: ['Latency'] }));
  expect(reading.balancers[0].members[0]).toMatchObject({
    state: 'unknown',
    extra: 'Latency: 9',
    route: 'r',
    lbfactor: 2,
  });
});

test('nothing is sent that Apache would apply to another member, or read only in part', async () => {
  const long = `http://b/${'x'.repeat(1000)}`;
  const { server, driver } = await against(
    manager24({ names: ['http://a', 'unix:/1|http://s', 'unix:/2|http://s', long] }),
  );
  for (const member of ['http://a/typo', 'unix:/2|http://s', long]) {
    expect(await failureOf(driver.write({ balancer: 'lb', member }, { lbset: 1 }))).toMatchObject({
      code: 'invalid',
    });
  }
  expect(server.requests.filter(({ method }) => method === 'POST')).toEqual([]);
});

test('a balancer that is listed again, empty, is shown once', async () => {
  const again = /<h3>.*<\/table>/s.exec(manager24({ names: [] }))[0];
  const { reading } = await against(manager24().replace('</body>', `${again}</body>`));
  expect(reading.balancers).toMatchObject([{ name: 'lb', members: [{ bytesSent: 1001 }, {}] }]);
});

test.each([
  ['2.4.37', true],
  ['2.4.62', undefined],
])('under bybusyness, httpd %s loses its count with every new child: %s', async (version, loses) => {
  const server = await serve(({ url }) => (url.includes('xml=1') ? MANAGER_24_XML : manager24({ version })));
  expect((await driverFor(server.url).read()).balancers[0].losesBusyCount).toBe(loses);
});
