import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { driverFor, failureOf } from '@/lib/drivers/testing/fake';
import { scratch } from '@/lib/server/testing/app';
import { LOGIN } from '../lab';
import { runCli, startSteelyard } from '../support/steelyard';
import { labWith } from './support';

test('HTTPS with a private CA, a client certificate, or verification turned off', async () => {
  const dir = scratch();
  for (const name of ['server', 'client']) {
    execFileSync(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -addext subjectAltName=DNS:front.test -keyout ${name}.key -out ${name}.pem`.split(
        ' ',
      ),
      { cwd: dir, stdio: 'ignore' },
    );
  }
  const host = (port, more) =>
    `Listen 127.0.0.1:${port}\n<VirtualHost *:${port}>\nServerName front.test\nJkMountCopy On\nSSLEngine on\nSSLCertificateFile ${dir}/server.pem\nSSLCertificateKeyFile ${dir}/server.key\n${more}\n</VirtualHost>\n`;
  const { sparePorts } = await labWith({
    httpd: ({ sparePorts: [open, strict] }) => ({
      modules: ['ssl'],
      conf: host(open, '') + host(strict, `SSLVerifyClient require\nSSLCACertificateFile ${dir}/client.pem`),
    }),
  });
  const pem = (name) => readFileSync(join(dir, name), 'utf8');
  const read = (index, tls, hostHeader = 'front.test') =>
    driverFor(`https://127.0.0.1:${sparePorts[index]}/jkstatus`, { tls, hostHeader }).read();
  const ca = pem('server.pem');

  expect(await failureOf(read(0))).toMatchObject({
    code: 'certificate',
    message: expect.stringContaining('tls.ca'),
  });
  expect(await failureOf(read(0, { ca }, 'other.test'))).toMatchObject({
    code: 'certificate',
    message: expect.stringContaining('another name'),
  });
  expect(await failureOf(read(1, { ca }))).toMatchObject({
    message: expect.stringContaining('client certificate'),
  });
  expect((await read(0, { ca })).kind).toBe('jk');
  expect((await read(0, { verify: false })).kind).toBe('jk');
  expect((await read(1, { ca, cert: pem('client.pem'), key: pem('client.key') })).kind).toBe('jk');
});

test('a Host override reaches a virtual host and its own balancers, and IPv6 works', async () => {
  const { web, sparePorts } = await labWith({
    httpd: ({ httpds: [{ port }], sparePorts }) => ({
      conf: `Listen [::1]:${sparePorts[1]}\n<VirtualHost *:${port}>\n</VirtualHost>\n<VirtualHost *:${port}>\nServerName shop.test\n<Proxy balancer://own>\nBalancerMember http://127.0.0.1:${sparePorts[0]}\n</Proxy>\n</VirtualHost>`,
    }),
  });
  const names = async (driver) => (await driver.read()).balancers.map(({ name }) => name);
  expect(await names(driverFor(web.proxyUrl))).not.toContain('own');
  expect(await names(driverFor(web.proxyUrl, { hostHeader: 'shop.test' }))).toContain('own');
  const six = driverFor(`http://[::1]:${sparePorts[1]}/balancer-manager`);
  await six.write({ balancer: 'web' }, { maxAttempts: 7 });
  expect((await six.read()).balancers[0].maxAttempts).toBe(7);
});

test.each(['Off', 'On'])(
  "with UseCanonicalName %s writes work, and steady polling adds nothing to Apache's logs",
  async (setting) => {
    const { web } = await labWith({ httpd: () => ({ conf: `UseCanonicalName ${setting}` }) });
    const drivers = [web.proxyUrl, web.jkUrl, `${web.url}/jkwatch`].map((url) => driverFor(url));
    await expect.poll(() => web.errorLog()).toContain('Command line');
    // The canonical name is learnt from the first reply.
    if (setting === 'On') await drivers[0].read();
    const logs = web.errorLog() + web.jkLog();
    for (let poll = 0; poll < 5; poll += 1) await Promise.all(drivers.map((driver) => driver.read()));
    await drivers[0].write({ balancer: 'web' }, { timeout: 9 });
    expect((await drivers[0].read()).balancers[0].timeout).toBe(9);
    expect(web.errorLog() + web.jkLog()).toBe(logs);
  },
);

test('status exits 0 good, 1 degraded, 2 bad and 3 unknown, and never replays a pasted query', async () => {
  const { web } = await labWith();
  const status = (...args) => runCli(['status', ...args]);
  expect(
    await status(`${web.jkUrl}?cmd=update&w=app&sw=node1&vwa=s`, web.proxyUrl.replace('http://', '')),
  ).toMatchObject({ code: 0, stdout: expect.stringMatching(/app: good \(3 good[^]*web: good/) });
  await web.editJk('w=app&sw=node1&vwa=s');
  const degraded = await status(web.jkUrl, '--json');
  expect([degraded.code, JSON.parse(degraded.stdout).frontends[0].balancers[0].bad]).toEqual([1, 1]);
  for (const name of ['node2', 'node3']) await web.editJk(`w=app&sw=${name}&vwa=d`);
  expect((await status(web.jkUrl)).code).toBe(2);
  expect((await status(`${web.url}/nope`)).code).toBe(3);
  expect((await status('--server', web.url)).code).toBe(3);
});

test('credentials work from the URL and the environment, and neither they nor nonces ever leave the server', async () => {
  const { web } = await labWith();
  const steelyard = await startSteelyard({
    config: {
      frontends: [
        { url: `${web.url}/jkauth`, username: LOGIN.username, password: '${JK_PASSWORD}' },
        { url: web.proxyUrl },
      ],
    },
    args: [`http://${LOGIN.username}:${LOGIN.password}@localhost:${web.port}/jkauth`],
    env: { JK_PASSWORD: LOGIN.password },
  });
  onTestFinished(() => steelyard.stop());
  await expect.poll(async () => (await runCli(['status', '--server', steelyard.url])).code).toBe(0);
  const { frontends } = await steelyard.get('state');
  const reply = await steelyard.api('POST', 'changes', {
    frontend: frontends[1].name,
    balancer: 'web',
    set: { timeout: 3 },
    hold: true,
  });
  expect([frontends.length, reply.status]).toEqual([3, 200]);
  const nonce = /nonce=([\w-]+)/.exec(
    await (await fetch(web.proxyUrl, { headers: { referer: web.url } })).text(),
  )[1];
  const everything = JSON.stringify([
    frontends,
    reply.body,
    await steelyard.get('audit'),
    await steelyard.get('holds'),
    steelyard.output,
  ]);
  for (const secret of [LOGIN.password, nonce]) expect(everything).not.toContain(secret);

  const checked = await runCli(['check', '--config', steelyard.configFile], {
    env: { JK_PASSWORD: 'wrong' },
  });
  expect(checked).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/FAIL[^]*401[^]*ok .*balancer-manager[^]*web: 3 members/),
  });
  expect(
    (await runCli(['--port', new URL(steelyard.url).port, '--data-dir', scratch(), web.jkUrl])).stderr,
  ).toContain('is taken');
  expect(await steelyard.kill('SIGTERM')).toBe(0);
});
