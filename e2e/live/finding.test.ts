import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { driverFor, failureOf, serve } from '@/lib/drivers/testing/fake';
import { runCli, startSteelyard } from '../support/steelyard';
import { labWith } from './support';

const DIGEST = { username: 'jörg', password: 'pä"ss:word' };
const REALM = 'Zürich, control';

async function digestLab(directives = '') {
  const { web } = await labWith({
    httpd: ({ httpds: [{ dir }] }) => ({
      modules: ['auth_digest'],
      conf: `CustomLog access.log "%>s %m %q %{Authorization}i"
<LocationMatch "^/(jkstatus|balancer-manager)">
  AuthType Digest
  AuthName "${REALM}"
  AuthUserFile ${dir}/htdigest
  Require valid-user
  ${directives}
</LocationMatch>`,
    }),
  });
  const hash = createHash('md5').update(`${DIGEST.username}:${REALM}:${DIGEST.password}`).digest('hex');
  writeFileSync(join(web.dir, 'htdigest'), `${DIGEST.username}:${REALM}:${hash}\n`);
  const logged = (pattern) =>
    readFileSync(join(web.dir, 'access.log'), 'utf8')
      .split('\n')
      .filter((line) => pattern.test(line));
  return { web, logged };
}

test.each(['', 'AuthDigestNonceLifetime 0'])(
  'Digest auth %j reads and writes across a reload and a restart, and each write is sent once',
  async (directives) => {
    const { web, logged } = await digestLab(directives);
    const [jk, proxy] = [driverFor(web.jkUrl, DIGEST), driverFor(web.proxyUrl, DIGEST)];
    for (let poll = 0; poll < 5; poll += 1) await Promise.all([jk.read(), proxy.read()]);
    expect(logged(/^401/)).toHaveLength(2);

    for (const [round, upset] of [() => undefined, () => web.graceful(), () => web.restart()].entries()) {
      await upset();
      // The write is the first that the new Apache hears of this driver.
      await jk.write({ balancer: 'app', member: 'node1' }, { lbfactor: round + 2 });
      await proxy.read();
      await proxy.write({ balancer: 'web' }, { maxAttempts: round + 4 });
      expect((await jk.read()).balancers[0].members[0].lbfactor).toBe(round + 2);
      expect((await proxy.read()).balancers[0].maxAttempts).toBe(round + 4);
    }
    expect(logged(/cmd=update|POST/).map((line) => line.slice(0, 3))).toEqual(Array(6).fill('200'));
    expect(logged(/Basic/)).toEqual([]);
  },
);

test('an expired Digest nonce is renewed, and a wrong password is tried once for each read', async () => {
  const { web, logged } = await digestLab('AuthDigestNonceLifetime 1');
  const driver = driverFor(web.jkUrl, DIGEST);
  await driver.read();
  // Apache hands out the next nonce in good time, so only a pause lets one expire.
  await new Promise((resolve) => setTimeout(resolve, 1100));
  await driver.read();
  await expect.poll(() => logged(/^401 .*Digest/)).not.toEqual([]);
  const wrong = driverFor(web.jkUrl, { ...DIGEST, password: 'wrong' });
  for (let read = 0; read < 3; read += 1) expect((await failureOf(wrong.read())).code).toBe('unauthorized');
  expect(web.errorLog().match(/password mismatch/g)).toHaveLength(3);
});

test('a write whose nonce is called stale fails, and is not sent again', async () => {
  const { web } = await labWith();
  const relay = await serve(async ({ url, headers }, response) => {
    if (headers.authorization && !url.includes('cmd=update')) return (await fetch(web.url + url)).text();
    response
      .writeHead(401, { 'www-authenticate': 'Digest realm="r", nonce="n", qop="auth", stale=true' })
      .end();
  });
  const write = driverFor(`${relay.url}/jkstatus`, DIGEST).write({ balancer: 'app' }, { retries: 3 });
  expect((await failureOf(write)).code).toBe('rejected');
  expect(relay.requests.filter(({ url }) => url.includes('cmd=update'))).toHaveLength(1);
});

test('a path is found with or without the slash at its end', async () => {
  const { web } = await labWith({ httpd: () => ({ conf: 'JkMount /control/* status' }) });
  for (const [index, path] of ['/jkstatus/', '/control'].entries()) {
    const driver = driverFor(web.url + path);
    await driver.write({ balancer: 'app', member: 'node1' }, { lbfactor: index + 2 });
    expect((await driver.read()).balancers[0].members[0].lbfactor).toBe(index + 2);
  }
});

test('check and serve find both kinds on a host, behind Digest, and say what they tried elsewhere', async () => {
  const { web } = await digestLab();
  const bare = await serve((_, response) => response.writeHead(404).end());
  const host = `${encodeURIComponent(DIGEST.username)}:${encodeURIComponent(DIGEST.password)}@127.0.0.1:${web.port}`;
  const { code, stdout } = await runCli(['check', host, bare.url]);
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(
      /ok .*\/jkstatus\n[^]*ok .*\/balancer-manager\n[^]*FAIL[^]*Tried \/jkstatus, .*404/,
    ),
  ]);

  const steelyard = await startSteelyard({ args: ['serve', host] });
  onTestFinished(() => steelyard.stop());
  await expect
    .poll(async () => (await steelyard.get('state')).frontends)
    .toMatchObject([
      { url: web.jkUrl, reachable: true },
      { url: web.proxyUrl, reachable: true },
    ]);
  expect(stdout + steelyard.output).not.toContain('ss%3Aword');
});

test('a hold is kept through a rename that kill -9 interrupts, before or after the store has heard of it', async () => {
  const { web } = await labWith();
  const configWith = (name) => ({ frontends: [{ name, url: web.jkUrl }] });
  const steelyard = await startSteelyard({ config: configWith('a') });
  onTestFinished(() => steelyard.stop());
  await steelyard.api('POST', 'changes', {
    frontend: 'a',
    balancer: 'app',
    member: 'node2',
    set: { activation: 'stopped' },
  });
  await steelyard.api('PUT', 'review/a/dismissed/open-control');

  await steelyard.api('PUT', 'frontends/a', { name: 'b' });
  for (const name of ['b', 'c']) {
    await steelyard.kill();
    steelyard.writeConfig(configWith(name));
    await web.graceful();
    await steelyard.start();
    await expect
      .poll(async () => (await steelyard.get('holds')).holds)
      .toMatchObject([{ frontend: name, status: 'held' }]);
    const { findings } = await steelyard.get(`review/${name}`);
    expect(findings.filter(({ dismissedBy }) => dismissedBy)).toMatchObject([{ id: 'open-control' }]);
  }
});
