/** "Safe to work on" against real traffic, in the cases where Apache's page alone would mislead. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { inFrontOf } from '@/lib/drivers/testing/fake';
import { AJP_SECRET, LOGIN, LOGIN_WITHOUT_JMX, ask, frontendsOf, steadyTraffic, sticky, tally } from '../lab';
import { runCli } from '../support/steelyard';
import { useScene } from './scene';

const scene = useScene();
const { status, check, stop, safe, served } = scene;
const inFlight = () =>
  expect
    .poll(async () => (await scene.steelyard.get('state')).frontends[1].balancers[0].members[1].busy)
    .toBe(1);

/** Starts a slow request on node2. `done` says whether it has ended. */
async function slowRequest(ms) {
  const request = { done: false };
  const reply = ask(`${scene.web.url}/web/index.jsp?sleep=${ms}`, sticky('node2')).then(
    () => (request.done = true),
  );
  onTestFinished(() => reply);
  await inFlight();
  return request;
}

async function heldAgain() {
  await scene.polled();
  await expect.poll(() => check('stopped')).toMatchObject({ ok: true });
}

test('in the plain case it is safe at once, and the command line shows why', async () => {
  await scene.watch({ quietPeriod: '10m' });
  expect((await stop('node2')).body.maintenance).toMatchObject({ safe: true, owner: { via: 'local' } });
  expect((await scene.cli('stop', 'node2', '--wait')).stdout).toMatch(
    /Safe to work on.*ok +stopped.*ok +held.*ok +traffic.*ok +inFlight.*ok +lookalikes.*cannot see.*virtual host/s,
  );
});

test('a member that changes from HTTP to AJP is found again, taken out, and restored', async () => {
  const { web, lab } = scene;
  await scene.watch({ frontends: [{ name: 'proxy', url: web.proxyUrl }] });
  await stop('node2');
  web.edit(
    'httpd.conf',
    `http://127.0.0.1:${lab.tomcats[1].httpPort}`,
    `ajp://127.0.0.1:${lab.tomcats[1].ajpPort} secret=${AJP_SECRET}`,
  );
  await web.graceful();
  await expect
    .poll(status)
    .toMatchObject({ safe: true, members: [{ member: expect.stringMatching(/^ajp:/) }] });
  expect(await tally(`${web.url}/web/name.txt`, 9, sticky('node2'))).not.toHaveProperty('node2');
  await scene.end('node2');
  expect(await tally(`${web.url}/web/name.txt`, 3, sticky('node2'))).toEqual({ node2: 3 });
});

test('with no member in sight it is not safe, and that is alerted', async () => {
  const { web, lab } = scene;
  await scene.watch({ frontends: [{ name: 'proxy', url: web.proxyUrl }] });
  await stop('node2');
  web.edit(
    'httpd.conf',
    `http://127.0.0.1:${lab.tomcats[1].httpPort} route=node2`,
    `ajp://127.0.0.1:${lab.tomcats[1].ajpPort} secret=${AJP_SECRET}`,
  );
  await web.graceful();
  await expect
    .poll(scene.hooked)
    .toMatch(/firing: node2 is no longer safe to work on: no member of it is in sight/);
  expect(await check('lookalikes')).toMatchObject({
    ok: false,
    text: expect.stringContaining(`:${lab.tomcats[1].ajpPort}`),
  });
});

test('activated and stopped again on jkstatus, it is held again, and stays out after a reload', async () => {
  await scene.watch();
  await stop('node2');
  await expect
    .poll(
      async () =>
        (await scene.steelyard.get('state')).frontends[0].balancers[0].resetAt <
        new Date(Date.now() - 3500).toISOString(),
    )
    .toBe(true);
  await scene.web.editJk('w=app&sw=node2&vwa=a');
  await expect.poll(scene.hooked).toMatch(/firing: node2 is no longer safe/);
  await scene.web.editJk('w=app&sw=node2&vwa=s');
  await expect.poll(scene.hooked).toMatch(/resolved: node2 is safe to work on again/);
  await scene.web.graceful();
  await heldAgain();
  expect(await served(sticky('node2'))).toEqual(['node1', 'node3']);
});

test('a mount that overrides the stop is named by the preview, and keeps it from being safe', async () => {
  const { web } = scene;
  writeFileSync(join(web.dir, 'mounts'), '/app/name.txt=app;active=node2;stopped=node1,node3\n');
  await scene.reconfigure({ conf: 'JkMountFile mounts' });
  await scene.watch();
  expect((await scene.steelyard.get('maintenance/preview/node2')).warnings.join()).toContain(
    'The mount /app/name.txt',
  );
  await stop('node2');
  expect(await tally(`${web.url}/app/name.txt`, 5)).toEqual({ node2: 5 });
  await scene.polled();
  expect((await check('traffic')).text).toMatch(/mount \/app\/name.txt.*A request reached it through app/);
  expect((await status()).safe).toBe(false);
});

test('a standalone worker that sends it traffic keeps it from being safe', async () => {
  await scene.watch();
  const traffic = steadyTraffic(`${scene.web.url}/solo/name.txt`);
  onTestFinished(traffic.stop);
  await expect
    .poll(async () => (await scene.steelyard.get('state')).frontends[0].workers[0].rate)
    .toBeGreaterThan(0);
  expect((await stop('node1')).body.maintenance).toMatchObject({
    safe: false,
    summary: expect.stringContaining('standalone worker solo'),
  });
  await traffic.stop();
  await safe();
});

test.each([
  ['with JMX', LOGIN],
  ['without JMX', LOGIN_WITHOUT_JMX],
])(
  'Tomcat %s tells of traffic from a virtual host that is not connected, and ignores checks',
  async (_, login) => {
    const { lab } = scene;
    const [port] = lab.sparePorts;
    await scene.reconfigure({
      memberOptions: 'hcmethod=GET hcuri=/web/name.txt hcinterval=1',
      conf: `Listen 127.0.0.1:${port}\n<VirtualHost 127.0.0.1:${port}>\n<Proxy balancer://other>\nBalancerMember http://127.0.0.1:${lab.tomcats[1].httpPort}\n</Proxy>\nProxyPass /other/ balancer://other/web/\n</VirtualHost>`,
    });
    await scene.watch({ ...scene.managers(login), probe: true, probeInterval: '1s' });
    const traffic = steadyTraffic(`http://127.0.0.1:${port}/other/name.txt`);
    onTestFinished(traffic.stop);
    expect(await scene.cli('stop', 'node2', '--wait', '--timeout', '3')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no connected front end shows'),
    });
    expect(new Set((await traffic.stop()).map(({ node }) => node))).toEqual(new Set(['node2']));
    await safe();
    for (let round = 0; round < 25; round += 1) {
      await scene.polled(1);
      expect(await status()).toMatchObject({ safe: true });
    }
  },
);

test('check warns that a page shows one virtual host', async () => {
  expect((await runCli(['check', scene.web.proxyUrl])).stdout).toContain('connect both');
});

const LOSSES = [
  ['a reload', () => scene.web.graceful()],
  [
    'a change to bybusyness',
    () =>
      scene.steelyard.api('POST', 'changes', {
        frontend: 'web1-proxy',
        balancer: 'web',
        set: { method: 'bybusyness' },
      }),
  ],
];

test.each(LOSSES)('after %s, Tomcat decides when a slow request is over', async (_, loseCount) => {
  await scene.watch({ ...scene.managers(), quietPeriod: '10m' });
  const request = await slowRequest(5000);
  await stop('node2');
  await loseCount();
  await heldAgain();
  await expect
    .poll(status)
    .toMatchObject({ inFlight: 0, summary: expect.stringContaining('running /web/index.jsp') });
  await safe();
  await scene.polled(1);
  expect(request.done).toBe(true);
});

test.each(LOSSES)(
  'without Tomcat, a count lost to %s is waited out, also if that was before the stop and a kill -9',
  async (_, loseCount) => {
    const steelyard = await scene.watch({ quietPeriod: '10m' });
    await slowRequest(2000);
    await loseCount();
    await scene.polled();
    await steelyard.kill();
    await steelyard.start();
    expect((await stop('node2')).body.maintenance).toMatchObject({
      safe: false,
      summary: expect.stringMatching(/lost count.* of 600 s/),
    });
    await stop('node2', { quietSeconds: 1 });
    await safe();
  },
);

test('a WebSocket that outlives a reload keeps it from being safe', async () => {
  await scene.reconfigure({ memberOptions: 'upgrade=websocket' });
  await scene.watch(scene.managers());
  const socket = connect(scene.web.port, '127.0.0.1');
  onTestFinished(() => void socket.destroy());
  socket.write(
    `GET /web/socket.jsp HTTP/1.1\r\nHost: web\r\nCookie: ${sticky('node2')}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\nSec-WebSocket-Key: ${btoa('sixteen bytes ok')}\r\n\r\n`,
  );
  expect(String(await once(socket, 'data'))).toContain(' 101 ');
  await stop('node2');
  await scene.web.graceful();
  await heldAgain();
  expect(await scene.cli('stop', 'node2', '--wait', '--timeout', '3')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('WebSocket'),
  });
  socket.destroy();
  await safe();
});

test.each(['Tomcat', 'a waiver'])(
  'a count that BalancerPersist left stuck is named, and settled by %s',
  async (witness) => {
    await scene.reconfigure({ conf: 'BalancerPersist On' });
    const steelyard = await scene.watch(witness === 'Tomcat' ? scene.managers() : {});
    const request = await slowRequest(2000);
    await scene.web.graceful();
    await expect.poll(() => request.done).toBe(true);
    await stop('node2');
    if (witness === 'a waiver') {
      await expect
        .poll(() => check('inFlight'))
        .toMatchObject({ ok: false, stuck: true, text: expect.stringContaining('may be stuck') });
      expect((await scene.cli('waive', 'node2', 'held', '--reason', 'x')).code).toBe(2);
      expect(await scene.cli('waive', 'node2', 'inFlight', '--reason', 'its log is quiet')).toMatchObject({
        code: 0,
        stdout: expect.stringContaining('was waived by'),
      });
      expect((await steelyard.get('audit?action=maintenance.waive&outcome=done')).entries).toMatchObject([
        { node: 'node2', reason: 'its log is quiet', after: { check: 'inFlight' } },
      ]);
    }
    await expect.poll(status).toMatchObject({ safe: true, inFlight: 1 });
  },
);

test('while its manager is away, the last count of sessions stands', async () => {
  const { lab, web } = scene;
  let away = false;
  const manager = await inFrontOf('', async ({ url, headers }, _, response) =>
    away
      ? void response.writeHead(503).end()
      : (
          await fetch(new URL(url, lab.tomcats[2].managerUrl), {
            headers: { authorization: headers.authorization },
          })
        ).text(),
  );
  await scene.watch({ nodes: [{ name: 'node3', tomcat: { url: `${manager.url}/manager`, ...LOGIN } }] });
  await tally(`${web.url}/app/index.jsp`, 5, sticky('node3'));
  await scene.start('node3', { quietSeconds: 0.2 });
  await expect.poll(status).toMatchObject({ sessions: 5 });
  away = true;
  await expect.poll(status).toMatchObject({ summary: expect.stringContaining('That is the last count') });
  await scene.steelyard.kill();
  await scene.steelyard.start();
  await expect.poll(async () => (await status()).quietFor).toBeGreaterThan(1.5);
  expect(await status()).toMatchObject({ phase: 'draining', sessions: 5 });
});

test('a drain says what keeps it, and is alerted when overdue, as is a maintenance that outlives its expected end', async () => {
  await scene.reconfigure({ memberOptions: 'hcmethod=GET hcuri=/web/index.jsp hcinterval=500ms' });
  await scene.watch({ nodes: scene.managers().nodes.slice(2), alerts: { drainAfter: '2s' } });
  await scene.start('node3', { expectedSeconds: 1 });
  await expect
    .poll(status)
    .toMatchObject({ summary: expect.stringContaining('health checks may be opening them') });
  await expect
    .poll(scene.hooked)
    .toMatch(/node3 has been in maintenance.*longer than .* expected.*The drain of node3 is overdue/s);
  await scene.end('node3');
  await expect.poll(scene.hooked).toMatch(/resolved: The maintenance of node3 was ended/);

  const monitor = steadyTraffic(`${scene.web.url}/app/name.txt`, { cookie: sticky('node2') });
  onTestFinished(monitor.stop);
  await scene.start('node2');
  await expect
    .poll(status)
    .toMatchObject({ summary: expect.stringMatching(/through app on web1-jk; a monitor/) });
});

test('a download that Tomcat sends without a thread is in flight', async () => {
  writeFileSync(join(scene.lab.tomcats[1].dir, 'webapps/web/big.bin'), Buffer.alloc(64e6));
  await scene.watch(scene.managers());
  const download = await fetch(`${scene.web.url}/web/big.bin`, { headers: { cookie: sticky('node2') } });
  await stop('node2');
  await expect
    .poll(() => check('inFlight'))
    .toMatchObject({ ok: false, text: expect.stringContaining('may be a download') });
  await download.arrayBuffer();
  await safe();
});

test('a waiver of a running request does not cover a later one to the same page', async () => {
  await scene.watch(scene.managers());
  const first = await slowRequest(3000);
  await scene.start('node2');
  await expect
    .poll(() => check('inFlight'))
    .toMatchObject({ text: expect.stringContaining('has been running') });
  await scene.cli('waive', 'node2', 'inFlight', '--reason', 'a report');
  await scene.polled();
  const second = ask(`${scene.web.url}/web/index.jsp?sleep=7000`, sticky('node2'));
  await expect.poll(() => first.done).toBe(true);
  await stop('node2');
  await scene.polled(15);
  expect(await check('inFlight')).toMatchObject({ ok: false, waived: null });
  await second;
  await safe();
});

test('a manager URL that leads to another node’s Tomcat does not stop that one', async () => {
  const nodes = ['node2', 'node3'].map((name) => ({
    name,
    tomcat: { url: scene.lab.tomcats[2].managerUrl, ...LOGIN },
  }));
  await scene.watch({ nodes });
  await expect.poll(async () => (await scene.steelyard.get('nodes/node3')).tomcat.jmx).toBeDefined();
  expect((await scene.steelyard.get('nodes/node2')).warnings).toEqual([
    expect.stringContaining('leads to the Tomcat of node3'),
  ]);
  await stop('node2');
  expect(await served(sticky('node2'))).toEqual(['node1', 'node3']);
});

test('a front end that leaves the config file is named, at "safe" and at the end', async () => {
  await scene.watch();
  await stop('node2');
  scene.steelyard.writeConfig({ frontends: [{ name: 'web1-jk', url: scene.web.jkUrl }] });
  await expect
    .poll(status)
    .toMatchObject({ summary: expect.stringContaining('Nothing keeps it out on web1-proxy') });
  expect((await scene.end('node2')).body).toMatchObject({
    restored: false,
    summary: expect.stringContaining('not restored on web1-proxy'),
  });
});

test.each(['before', 'after'])(
  'a write does not stay on the wrong backend when a reload swaps names just %s it',
  async (when) => {
    const { web, lab } = scene;
    let swapped = false;
    async function swap() {
      swapped = true;
      web.configure({
        workers: `worker.node1.port=${lab.tomcats[1].ajpPort}\nworker.node2.port=${lab.tomcats[0].ajpPort}`,
      });
      await web.graceful();
    }
    const proxy = await inFrontOf(web.url, async ({ url }, forward) => {
      const first = url.includes('cmd=update') && !swapped;
      if (first && when === 'before') await swap();
      const reply = await forward();
      if (first && when === 'after') await swap();
      return reply;
    });
    await scene.watch({ frontends: [{ name: 'jk', url: `${proxy.url}/jkstatus` }] });
    const change = { frontend: 'jk', balancer: 'app', member: 'node1', set: { activation: 'stopped' } };
    expect((await scene.steelyard.api('POST', 'changes', change)).body.results[0].error.message).toContain(
      'is now another backend',
    );
    expect(await tally(`${web.url}/app/name.txt`, 9)).toHaveProperty('node2');
  },
);

test('a hold on a front end that has become read-only does not count', async () => {
  await scene.watch();
  await stop('node2');
  scene.steelyard.writeConfig({
    frontends: frontendsOf(scene.lab).map((one) => ({ ...one, readOnly: true })),
  });
  await expect.poll(() => check('held')).toMatchObject({ ok: false });
});
