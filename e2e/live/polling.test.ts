/** What polling asks of Apache, and that asking less shows nothing later than the manual says. */
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createDriver } from '@/lib/drivers';
import { PAGE_EVERY_POLLS } from '@/lib/drivers/proxy/driver';
import { driverFor, inFrontOf } from '@/lib/drivers/testing/fake';
import { appWith } from '@/lib/server/testing/app';
import { KINDS, tally } from '../lab';
import { labWith } from './support';

/** A driver that has settled into steady polling, behind a proxy that counts its requests and never drops it. */
async function polling(lab, edit = (reply) => reply) {
  const proxy = await inFrontOf(lab.web.url, async (_, forward) => edit(await forward()));
  const driver = driverFor(`${proxy.url}/balancer-manager`);
  await tally(`${lab.web.url}/web/name.txt`, 9);
  for (let poll = 0; poll < 3; poll += 1) await driver.poll();
  return { driver, requests: proxy.requests };
}

const whole = (url) => driverFor(url).read();

test('balancer-manager is asked about once a poll, and each poll reads as the page does', async () => {
  const lab = await labWith({ tomcats: 1, httpd: () => ({ memberOptions: 'retry=600' }) });
  const { driver, requests } = await polling(lab);
  const before = requests.length;
  for (let poll = 0; poll < 2 * PAGE_EVERY_POLLS; poll += 1) {
    await tally(`${lab.web.url}/web/name.txt`, 1);
    // Apache counts a request's bytes just after it has answered it.
    await expect.poll(async () => (await whole(lab.web.proxyUrl)).balancers[0].members[0].busy).toBe(0);
    expect(await driver.poll()).toEqual(await whole(lab.web.proxyUrl));
  }
  expect(requests.length - before).toBe(2 * PAGE_EVERY_POLLS + 2);

  const member = KINDS[1].member(lab.tomcats[0]);
  for (const form of [
    'w_status_N=1',
    'w_status_H=1',
    'w_status_I=1',
    'w_lf=3',
    'w_ls=1',
    'w_wr=node9',
    'w_rr=node2',
    'b_tmo=7',
    'b_max=5',
    'b_sforce=1',
    'b_ss=OTHER',
    'b_lbm=bytraffic',
  ]) {
    await lab.web.editProxy(member, form);
    expect(await driver.poll(), form).toEqual(await whole(lab.web.proxyUrl));
  }

  await lab.web.editProxy(member, 'w_hp=4');
  const passes = [];
  for (let poll = 0; poll < PAGE_EVERY_POLLS; poll += 1)
    passes.push((await driver.poll()).balancers[0].members[0].healthPasses);
  expect(passes.at(-1)).toBe(4);
  await lab.web.editProxy(member, 'w_hp=5');
  expect((await driver.read()).balancers[0].members[0].healthPasses).toBe(5);
});

test.each([
  ['has nonces', undefined],
  ['has none, as before 2.4.63', (reply) => reply.replace(/<httpd:nonce>.*/g, '')],
])('a restart shows in the next poll where the XML %s', async (_, edit) => {
  const lab = await labWith();
  const { driver } = await polling(lab, edit);
  const { generation } = await driver.poll();
  await lab.web.restart();
  expect((await driver.poll()).generation).not.toBe(generation);
});

test('a poll of jkstatus that parses only the counters reads as a whole one does', async () => {
  const { web } = await labWith({ tomcats: 3, httpd: () => ({ workers: 'worker.maintain=3600' }) });
  const driver = driverFor(web.jkUrl);
  const membersOf = async (reading) => (await reading).balancers[0].members;
  for (let poll = 0; poll < 5; poll += 1) {
    await tally(`${web.url}/app/name.txt`, 7);
    await expect.poll(async () => (await membersOf(whole(web.jkUrl))).some(({ busy }) => busy)).toBe(false);
    // Apache counts a request's bytes just after it has answered it, and a second may pass between two readings.
    await vi.waitFor(
      async () => expect(await membersOf(driver.poll())).toEqual(await membersOf(whole(web.jkUrl))),
      5000,
    );
  }
  expect((await membersOf(driver.poll())).reduce((sum, { elected }) => sum + elected, 0)).toBe(35);
});

test.each(['jkUrl', 'proxyUrl'])(
  'a reload is noticed between polls, by the idle connection to %s',
  async (url) => {
    const { web } = await labWith({ tomcats: 0, httpd: () => ({ conf: 'KeepAliveTimeout 60' }) });
    let closes = 0;
    const driver = createDriver({ url: web[url], timeoutMs: 5000 }, () => (closes += 1));
    onTestFinished(() => driver.close());
    await driver.read();
    expect(closes).toBe(0);
    await web.graceful();
    await expect.poll(() => closes).toBe(1);
  },
);

test('a member whose URL has a password can be added and changed, and the password is shown and stored nowhere', async () => {
  const lab = await labWith({ tomcats: 1, httpd: () => ({ balancer: 'ProxySet growth=1' }) });
  const app = await appWith({ frontends: [{ name: 'web', url: lab.web.proxyUrl }] });
  const [port] = lab.sparePorts;
  const where = { frontend: 'web', balancer: 'web' };
  const member = `http://bob:***@127.0.0.1:${port}`;
  const added = await app.post('actions', { ...where, action: 'add', url: member.replace('***', 'hunter2') });
  expect(added).toMatchObject({ status: 200, results: [{ member }] });
  expect((await app.post('changes', { ...where, member, set: { activation: 'draining' } })).status).toBe(200);
  expect((await app.members())[3]).toMatchObject({
    name: member,
    host: '127.0.0.1',
    port,
    activation: 'draining',
  });
  await app.stop();
  const stored = readdirSync(app.dir)
    .map((file) => readFileSync(join(app.dir, file), 'latin1'))
    .join();
  expect([stored.includes(member), stored.includes('hunter2')]).toEqual([true, false]);
});
