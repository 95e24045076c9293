import dns from 'node:dns';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createDriver } from '@/lib/drivers';
import { driverFor, failureOf, serve } from '@/lib/drivers/testing/fake';
import { jkXml } from '@/lib/drivers/testing/pages';

const MEGABYTE = Buffer.alloc(1 << 20, 'x');

test.each([
  ['unauthorized', (response) => response.writeHead(401).end('RAW')],
  ['forbidden', (response) => response.writeHead(403).end('RAW')],
  ['not_found', (response) => response.writeHead(404).end('RAW')],
  ['http_status', (response) => response.writeHead(503).end('RAW')],
  ['login_page', () => '<form>RAW<input type="password"></form>'],
  ['unrecognised', () => '<h1>RAW works!</h1>'],
  ['unrecognised', (response) => response.socket.end('RAW garbage\r\n\r\n')],
  ['connection', (response) => response.socket.resetAndDestroy()],
  ['truncated', () => jkXml().slice(0, -200)],
  [
    'truncated',
    (response) =>
      response.writeHead(200, { 'content-length': 9999 }).write(jkXml(), () => response.socket.end()),
  ],
  ['too_large', (response) => response.writeHead(200, { 'content-length': 40 << 20 }).write('RAW')],
  ['too_large', (response) => Array.from({ length: 33 }, () => response.write(MEGABYTE))],
  [
    'too_large',
    (response) =>
      response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync(Buffer.alloc(33 << 20))),
  ],
])('%s (case %#) has its own message, without the reply or the password', async (code, reply) => {
  const server = await serve((_, response) => reply(response));
  const failure = await failureOf(driverFor(server.url, { username: 'ops', password: 'hunter2' }).read());
  expect(failure.code).toBe(code);
  expect(failure.message).not.toMatch(/RAW|hunter2/);
});

test.each([
  ['hangs', () => undefined],
  ['never ends its reply', (response) => response.write('<')],
])('a server that %s times out', async (_, reply) => {
  const server = await serve((_, response) => reply(response));
  expect((await failureOf(driverFor(server.url, { timeoutMs: 200 }).read())).code).toBe('timeout');
});

test('a closed port is refused', async () => {
  const server = await serve(() => '');
  server.close();
  expect((await failureOf(driverFor(server.url).read())).code).toBe('refused');
});

test('a name that does not resolve says so', async () => {
  const lookup = vi
    .spyOn(dns, 'lookup')
    .mockImplementation((_name, _options, done) =>
      process.nextTick(done, Object.assign(new Error(), { code: 'ENOTFOUND' })),
    );
  onTestFinished(() => lookup.mockRestore());
  expect((await failureOf(driverFor('http://localhost:9/').read())).code).toBe('dns');
});

test('credentials follow a redirect within the origin, and never to another', async () => {
  const other = await serve(() => jkXml());
  const server = await serve(({ url }, response) => {
    const location = { '/moved': '/status', '/away': other.url }[url.split('?')[0]];
    return location ? response.writeHead(302, { location }).end() : jkXml();
  });
  const secrets = { username: 'ops', password: 'pw', headers: { 'X-Key': 'k' } };
  expect((await driverFor(`${server.url}/moved`, secrets).read()).kind).toBe('jk');
  expect(server.requests.at(-1).headers).toMatchObject({
    authorization: `Basic ${btoa('ops:pw')}`,
    'x-key': 'k',
  });
  expect((await failureOf(driverFor(`${server.url}/away`, secrets).read())).code).toBe('redirect');
  expect(other.requests).toEqual([]);
});

test.each([
  ['that was offered for more requests is a sign of a reload', 'timeout=5, max=19', 1],
  ['that has had its last request is none', 'timeout=5, max=1', 0],
])('a reply that closes a connection %s', async (_, offer, expected) => {
  let [closing, signs] = [false, 0];
  const server = await serve((_, response) => {
    response.writeHead(
      200,
      closing ? { connection: 'close' } : { connection: 'keep-alive', 'keep-alive': offer },
    );
    return jkXml();
  });
  const driver = createDriver({ url: server.url, timeoutMs: 5000 }, () => (signs += 1));
  onTestFinished(() => driver.close());
  await driver.read();
  closing = true;
  for (let reads = 0; reads < 3; reads += 1) await driver.read();
  expect(signs).toBe(expected);
});
