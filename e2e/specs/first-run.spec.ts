import { readFileSync } from 'node:fs';
import { LOGIN, startLab } from '../lab';
import { expect, expectAccessible, test } from '../support/browser';
import { startSteelyard } from '../support/steelyard';
import { press, row } from './operator';

let steelyard;
test.beforeEach(async ({ page }) => {
  steelyard = await startSteelyard();
  await page.goto(steelyard.url);
  await expect(page.getByRole('region', { name: 'Demo cluster' })).toContainText('This is a demo cluster');
});
test.afterEach(() => steelyard.stop());

test('with nothing configured there is a demo, whose backends crash and revive', async ({ page }) => {
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('All balancers are good');
  await press(page, 'Crash node2');
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('node2 is down. shop has 2 members left.');
  await expectAccessible(page);
  await page.getByRole('link', { name: 'shop', exact: true }).click();
  await press(row(page, 'node2'), 'Failed');
  await expect(page.getByRole('dialog')).toContainText('in error, which matches the bad rule "e"');
  await page.keyboard.press('Escape');
  await press(page, 'Revive node2');
  await expect(row(page, 'node2')).toContainText(/GoodOK/);
  await press(page, 'Rating rules');
  await expect(page.getByRole('row', { name: /^Recovering/ }).getByRole('cell')).toHaveText([
    'Good',
    'Degraded',
    'Bad',
  ]);
});

test('no page is wider than a phone', async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 844 });
  for (const path of [
    '',
    'balancer?frontend=demo&name=shop',
    'frontend?name=demo',
    'audit',
    'connect',
    'nodes',
    'node?name=node1',
    'events',
    'review',
    'review?of=file',
    'wall',
    'access',
    'nowhere',
  ]) {
    await page.goto(`${steelyard.url}/${path}`);
    await expect(page.getByRole('button', { name: 'Crash node1' })).toBeVisible();
    expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(390);
    await expectAccessible(page);
  }
});

test('each page has a title of its own, after any trouble', async ({ page }) => {
  for (const [path, title] of [
    ['', 'Overview'],
    ['nodes', 'Nodes'],
    ['node?name=node1', 'node1'],
    ['balancer?frontend=demo&name=shop', 'shop'],
    ['audit', 'Audit log'],
    ['wall', 'Wall'],
  ]) {
    await page.goto(`${steelyard.url}/${path}`);
    await expect(page).toHaveTitle(`${title} · All balancers are good · Steelyard`);
  }
  await press(page, 'Crash node2');
  await expect(page).toHaveTitle('node2 is down · Wall · Steelyard');
});

test('a fault in one card, or one page, leaves the rest of the screen working', async ({ page }) => {
  async function corrupt(path, change) {
    const reply = await steelyard.get(path);
    await page.route(`**/api/v1/${path}`, (route) => route.fulfill({ json: { ...reply, ...change } }));
  }
  await corrupt('nodes/node1', { tomcat: { readAt: new Date().toISOString() } });
  await page.goto(`${steelyard.url}/node?name=node1`);
  await expect(page.getByRole('main').getByRole('alert')).toContainText('Tomcat could not be shown');
  await expect(page.getByRole('table', { name: 'Members' })).toContainText('shop');
  await expectAccessible(page);
  await press(page, 'Start maintenance');
  await press(page, 'Drain node1');
  await expect(page.getByRole('region', { name: 'Maintenance' })).toContainText('Draining');

  await corrupt('nodes', { nodes: [{}] });
  await page.getByRole('link', { name: 'Nodes', exact: true }).click();
  await expect(page.getByRole('main').getByRole('alert')).toContainText('This page could not be shown');
  await page.getByRole('link', { name: 'Overview' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toContainText('node1 is in maintenance');
});

test('Connect says why not, then what it found, and saves it; the demo makes way', async ({ page }) => {
  const lab = await startLab({ tomcats: 0 });
  try {
    await page.getByRole('link', { name: 'connect a real server' }).click();
    await page.getByLabel('Hosts or control URLs').fill(`127.0.0.1:${lab.httpds[0].port}/jkauth?cmd=list`);
    await press(page, 'Try it');
    await expect(page.getByRole('main').getByRole('alert')).toContainText('asks for a username and password');
    await page.getByLabel('Username').fill(LOGIN.username);
    await page.getByLabel('Password', { exact: true }).fill(LOGIN.password);
    await press(page, 'Try it');
    await expect(page.getByRole('list', { name: 'What it has' })).toContainText('app, 3 members');
    await expectAccessible(page);
    await page.getByLabel('Name', { exact: true }).fill('web1');
    await press(page, 'Save to the config file');
    await expect(page.getByRole('link', { name: 'app', exact: true })).toBeVisible();
    await expect(page.getByRole('region', { name: 'Demo cluster' })).toBeHidden();
    expect(readFileSync(steelyard.configFile, 'utf8')).toContain(`url: ${lab.httpds[0].url}/jkauth\n`);

    steelyard.writeConfig('frontends: 7\n');
    await expect(page.getByRole('main').getByRole('alert')).toContainText('line 1: frontends');
    await expect(page.getByRole('link', { name: 'app', exact: true })).toBeVisible();
  } finally {
    await lab.stop();
  }
});
