import { frontendsOf, startLab } from '../lab';
import { expect, expectAccessible, test } from '../support/browser';
import { startSteelyard } from '../support/steelyard';
import { action, messages, press, setActivation } from './operator';

let lab, steelyard;
test.beforeAll(async () => {
  lab = await startLab({ httpds: 2 });
  steelyard = await startSteelyard({ config: { frontends: frontendsOf(lab) } });
  await expect
    .poll(async () => (await steelyard.get('state')).frontends.every(({ reachable }) => reachable))
    .toBe(true);
});
test.afterAll(async () => {
  await steelyard?.stop();
  await lab?.stop();
});

const everyAction = (page) => action(page, /./);
const rowsOf = (entry) => entry.locator('tbody').getByRole('row');

test('a drain with its automatic stop is one entry, which opens to its writes, and its end is another', async ({
  page,
}) => {
  await page.goto(`${steelyard.url}/audit`);
  await steelyard.api('POST', 'nodes/node2/maintenance', { reason: '<b>kernel</b> patch', quietSeconds: 1 });
  const drain = action(page, 'started maintenance of node2 on 4 front ends <b>kernel</b> patch');
  await expect(drain).toContainText(/Drain, then an automatic stop8 writesDone/);
  await expect(everyAction(page)).toHaveCount(1);

  await drain.locator('summary').focus();
  await page.keyboard.press('Enter');
  await expect(rowsOf(drain)).toHaveCount(10);
  await expect(rowsOf(drain).filter({ hasText: 'web2-proxy' })).toContainText([
    `node2 in web http://127.0.0.1:${lab.tomcats[1].httpPort}activation: active → draining`,
    'activation: draining → stopped',
  ]);
  await expect(drain).toContainText('Drain over, decided by Steelyard');
  await expectAccessible(page);

  await lab.httpds[0].graceful();
  await expect(action(page, /Steelyard put back the hold on node2 in app on web1-jk/)).toBeVisible();
  await steelyard.api('DELETE', 'nodes/node2/maintenance', { force: true, warmUpSeconds: 2 });
  await expect(action(page, 'ended the maintenance of node2 on 4 front ends')).toContainText(
    'With a warm-up',
  );
  await expect.poll(async () => (await steelyard.get('maintenance')).warmUps).toEqual([]);
  await expect(action(page, 'warm-up factors')).toHaveCount(0);
});

test('a search says when only some writes match, and opens to those', async ({ page }) => {
  await page.goto(`${steelyard.url}/audit?q=web2-proxy&outcome=done`);
  const drain = action(page, 'started maintenance of node2');
  await expect(drain).toContainText('2 of 8 writes match');
  await drain.locator('summary').click();
  await expect(rowsOf(drain)).toHaveText([/web2-proxy/, /web2-proxy/]);
  await press(drain, 'All');
  await expect(rowsOf(drain)).toHaveCount(10);
  await page.getByLabel('Search the log').fill('no such text');
  await expect(page.getByText('No entry matches the filter.')).toBeVisible();
});

test('a change to a group is one entry, and so is its undo, which takes a request for each front end', async ({
  page,
}) => {
  await page.goto(`${steelyard.url}/balancer?group=lab&name=app`);
  await setActivation(page, 'node3', /^Stop/, /stopped/);
  await press(messages(page), 'Undo');
  await expect(messages(page)).toContainText('The change was undone');
  await page.goto(`${steelyard.url}/audit?q=activation`);
  await expect(action(page, /(stopped|activated) node3/)).toHaveText([
    /activated node3 in app on 2 front ends Undo2 writesDone/,
    /stopped node3 in app on 2 front ends2 writesDone/,
  ]);
});

test('one failed write shows on the closed entry, and no row moves under the mouse', async ({ page }) => {
  await page.goto(`${steelyard.url}/audit`);
  await everyAction(page).first().hover();
  await lab.httpds[1].stop();
  await steelyard.api('POST', 'changes', {
    group: 'lab',
    balancer: 'app',
    member: 'node1',
    set: { lbfactor: 5 },
  });
  const change = action(page, 'tried to change node1 in app on 2 front ends');
  await expect(page.getByRole('button', { name: 'Show 1 newer action' })).toBeVisible();
  await expect(change).toHaveCount(0);
  await page.mouse.move(0, 0);
  await expect(change).toContainText('1 of 2 failed');
  await change.locator('summary').click();
  await press(change, 'Not done');
  await expect(rowsOf(change)).toHaveText([/web2-jk.*Failed/]);

  await page.mouse.move(0, 0);
  await steelyard.api('POST', 'nodes/node3/maintenance', { mode: 'stop', force: true });
  await expect(action(page, 'started maintenance of node3 on 2 front ends')).toContainText(
    'It had to wait for web2-jk and web2-proxy',
  );
  await page.setViewportSize({ width: 390, height: 800 });
  await expectAccessible(page);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);
});

test('an action of a thousand writes opens a page at a time', async ({ page }) => {
  const members = Array.from({ length: 1000 }, (_, index) => `gone${index}`);
  await steelyard.api('POST', 'changes', {
    frontend: 'web1-jk',
    balancer: 'app',
    members: [...members.slice(1), 'node1'],
    set: { lbfactor: 2 },
  });
  await page.goto(`${steelyard.url}/audit`);
  const bulk = action(page, '1,000 members in app on web1-jk');
  await bulk.locator('summary').click();
  await expect(rowsOf(bulk)).toHaveCount(50);
  await press(bulk, 'Next');
  await expect(bulk).toContainText('51 to 100 of 1,000');
  await expect(rowsOf(bulk).first()).toContainText('gone51 ');
});
