import { frontendsOf, startLab } from '../lab';
import { expect, expectAccessible, test } from '../support/browser';
import { startSteelyard } from '../support/steelyard';
import { action, activation, edit, messages, press, row, shown } from './operator';

let lab, web1, web2, steelyard;
test.beforeEach(async () => {
  lab = await startLab({
    httpds: 2,
    tomcats: 0,
    httpd: () => ({ balancer: 'ProxySet growth=1', workers: 'hidden=hunter2' }),
  });
  [web1, web2] = lab.httpds;
  steelyard = await startSteelyard({
    config: { frontends: [...frontendsOf(lab), { name: 'watch', url: `${web1.url}/jkwatch` }] },
  });
});
test.afterEach(async () => {
  await steelyard.stop();
  await lab.stop();
});

const open = (page, query) => page.goto(`${steelyard.url}/balancer?${query}`);
const onApache = async (httpd, attribute) =>
  [
    ...(await (await fetch(`${httpd.jkUrl}?mime=xml`)).text()).matchAll(
      new RegExp(` ${attribute}="(.*)"`, 'g'),
    ),
  ].map((match) => match[1]);

test('a form sends only what was changed, and warns of a change made meanwhile', async ({ page }) => {
  await open(page, 'frontend=web1-jk&name=app&member=node1');
  const sheet = page.getByRole('dialog', { name: 'node1' });
  await sheet.getByLabel('Distance').fill('2');
  await web1.editJk('w=app&sw=node1&vwd=5&vwc=theirs');
  await expect(sheet).toContainText('Somebody changed this to “5” meanwhile');
  await expect(sheet.getByLabel('Distance')).toHaveValue('2');
  await expect(sheet.getByRole('button', { name: 'Save 1 change' })).toBeDisabled();
  await expectAccessible(page);
  await press(sheet, 'Keep mine');
  await sheet.getByLabel('Pause between attempts').fill('250');
  const sent = page.waitForRequest('**/changes');
  await press(sheet, 'Save 2 changes');
  expect((await sent).postDataJSON().set).toEqual({ distance: 2, retryInterval: 250 });
  await expect(messages(page)).toContainText('Sent, unconfirmed');
  expect([(await onApache(web1, 'distance'))[0], (await onApache(web1, 'domain'))[0]]).toEqual([
    '2',
    'theirs',
  ]);
});

test('selected members change together on every front end, with a result for each', async ({ page }) => {
  await open(page, 'group=lab&name=app');
  for (const name of ['node1', 'node3']) await page.getByRole('checkbox', { name: `Select ${name}` }).click();
  await expect(page).toHaveURL(/selected=node1\+node3/);
  await press(page.getByRole('group', { name: 'Selected members' }), 'Stop');
  await press(page.getByRole('dialog'), 'Stop 2 members');
  await expect(messages(page).getByRole('listitem')).toHaveText(Array(4).fill(/Read back/));
  for (const httpd of [web1, web2])
    expect(await onApache(httpd, 'activation')).toEqual(['STP', 'ACT', 'STP']);
});

test('a partial success is shown as a failure, and can be retried', async ({ page }) => {
  await open(page, 'group=lab&name=app');
  await expect(row(page, 'node1')).toBeVisible();
  await web2.stop();
  await press(row(page, 'node1'), /^Stop/);
  await expect(messages(page).getByRole('alert')).toContainText('Only 1 of 2 changes were made');
  await web2.start();
  await press(messages(page), 'Retry');
  await expect(activation(page, 'node1')).toHaveText(/stopped/);
  expect((await onApache(web2, 'activation'))[0]).toBe('STP');
});

test('front ends that differ are flagged, and one action aligns them', async ({ page }) => {
  await open(page, 'group=lab&name=app');
  await expect(row(page, 'node2')).toBeVisible();
  await web2.editJk('w=app&sw=node2&vwf=4');
  await expect(row(page, 'node2')).toContainText('Differs');
  await expectAccessible(page);
  await press(page, 'Align with web2-jk');
  await press(page.getByRole('dialog'), 'Align');
  await expect(shown(page, 'node2', 'lbfactor')).toHaveText('4');
  expect(await onApache(web1, 'lbfactor')).toEqual(['1', '4', '1']);
  await page.getByRole('link', { name: 'Audit' }).click();
  await expect(action(page, /Aligned with web2-jk/)).toContainText('lbfactor: 1 → 4');
  await expect(action(page, /outside Steelyard changed node2 in app on web2-jk/)).toContainText(
    'lbfactor: 1 → 4',
  );
  await expectAccessible(page);
});

test('live updates move no row under the pointer, and leave typing alone', async ({ page }) => {
  await open(page, 'frontend=web1-jk&name=app&sort=-lbfactor');
  const names = page.getByRole('table', { name: 'Members' }).getByRole('rowheader');
  await press(row(page, 'node1'), /^Route of/);
  await page.keyboard.type('mine');
  await web1.editJk('w=app&sw=node3&vwf=9');
  await web1.editJk('w=app&sw=node1&vwn=theirs');
  await expect(shown(page, 'node3', 'lbfactor')).toHaveText('9');
  await expect(names).toHaveText([/node1/, /node2/, /node3/]);
  await page.keyboard.press('Enter');
  await expect(row(page, 'node1').getByRole('alert')).toContainText('meanwhile');
  await expect(page.getByRole('textbox', { name: 'Route of node1' })).toHaveValue('mine');
  await page.keyboard.press('Escape');
  await page.getByRole('heading', { name: 'app' }).click();
  await expect(names).toHaveText([/node3/, /node1/, /node2/]);

  await web1.editJk('w=app&sw=node2&vwa=s');
  await press(page, 'Bad 1');
  await expect(names).toHaveText([/node2/]);
  await page.getByRole('searchbox').fill('node3');
  await expect(page.getByText('No member matches')).toBeVisible();
});

test('what a server cannot do is disabled, with the reason', async ({ page }) => {
  await open(page, 'frontend=watch&name=app');
  const stop = row(page, 'node1').getByRole('button', { name: /^Stop/ });
  await expect(stop).toBeDisabled();
  await stop.focus();
  await page.keyboard.press('Enter');
  await expect(page.getByRole('dialog')).toContainText('read-only');
});

test("a balancer's settings and a new member, with Apache's text staying text", async ({ page }) => {
  await open(page, 'frontend=web1-proxy&name=web');
  await press(page, 'Settings');
  await page.getByLabel('Method').selectOption('bybusyness');
  await press(page, 'Save 1 change');
  await expect(messages(page)).toContainText('1 setting of web changed');
  const url = `http://127.0.0.1:${lab.sparePorts[0]}`;
  await press(page, 'Add member');
  await page.getByLabel('Member URL').fill(url);
  await page.keyboard.press('Enter');
  const node = `localhost:${lab.sparePorts[0]}`;
  await expect(activation(page, node)).toHaveText(/stopped/);
  await expect(row(page, node)).toContainText(url);
  await edit(page, node, 'lbfactor', '2.3');
  await expect(shown(page, node, 'lbfactor')).toHaveText('2.3');
  expect(await (await fetch(web1.proxyUrl, { headers: { referer: web1.url } })).text()).toMatch(
    /bybusyness[^]*2\.30/,
  );
  await web1.editProxy(url, 'w_wr=<i>x</i>');
  await expect(shown(page, '<i>x</i>', 'Route')).toHaveText('<i>x</i>');
});

test('a front end shows its versions, mounts, standalone workers and masked startup configuration', async ({
  page,
}) => {
  await page.goto(`${steelyard.url}/frontend?name=web1-jk`);
  await expect(page.getByRole('region', { name: 'Server' })).toContainText('mod_jk/1.2');
  await expect(page.getByRole('row', { name: '/solo/*' })).toContainText('JkMount');
  await expect(page.getByRole('region', { name: 'Startup configuration' })).toContainText('hidden=••••••');
  await expectAccessible(page);
  await press(page, 'solo');
  await page.getByLabel('Reply timeout').fill('9000');
  await press(page, 'Save 1 change');
  await expect.poll(() => onApache(web1, 'reply_timeout')).toContain('9000');
});

test('a thousand members scroll, and can be searched and edited', async ({ page }) => {
  const names = Array.from({ length: 1000 }, (_, index) => `m${index}`);
  const lines = names.flatMap((name) => [
    `worker.big.balance_workers=${name}`,
    `worker.${name}.host=127.0.0.1`,
    `worker.${name}.port=${lab.sparePorts[0]}`,
  ]);
  web2.configure({ workers: ['worker.list=big', 'worker.big.type=lb', ...lines].join('\n') });
  await web2.restart();
  await open(page, 'frontend=web2-jk&name=big');
  await row(page, 'm0').hover();
  expect(await page.getByRole('row').count()).toBeLessThan(50);
  await page.mouse.wheel(0, 100_000);
  await edit(page, 'm999', 'lbfactor', '2');
  await expect(shown(page, 'm999', 'lbfactor')).toHaveText('2');
  await page.getByRole('searchbox').fill('m500');
  await expect(page.getByRole('table', { name: 'Members' }).getByRole('rowheader')).toHaveText([/m500/]);
});
