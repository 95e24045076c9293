/** Many windows of one browser: on plain http, under a host name and a base path, behind a relay that counts streams. */
import { cpSync, readFileSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { launchOptions } from '../support/chromium.mjs';
import { expect, test } from '../support/browser';
import { sendToSharedWorkers } from '../support/shared-workers';
import { COMMAND, runCli, startSteelyard } from '../support/steelyard';
import { StreamRelay } from '../support/stream-relay';
import { activation, edit, press, shown } from './operator';

const PASSWORD = 'correct horse';
const BALANCER = 'balancer?frontend=demo&name=shop';
test.use({
  launchOptions: {
    ...launchOptions,
    args: [...launchOptions.args, '--host-resolver-rules=MAP ops.test 127.0.0.1', '--no-proxy-server'],
    ignoreDefaultArgs: ['--disable-back-forward-cache'],
  },
  viewport: { width: 1100, height: 700 },
});

let servers, steelyard, relay, origin, errors;

const cli = (server, ...args) =>
  runCli(args, { input: PASSWORD, env: { STEELYARD_DATA_DIR: server.dataDir } });

async function startServer(basePath, command?) {
  const server = await startSteelyard({ command, args: ['--base-path', basePath] });
  servers.push(server);
  await cli(server, 'user', 'add', 'ada');
  const token = (await cli(server, 'token', 'add', 'test', '--role', 'operator')).stdout.trim();
  const crash = async (node) =>
    expect(
      (await server.api('POST', `demo/${node}/crash`, {}, { authorization: `Bearer ${token}` })).status,
    ).toBe(200);
  return Object.assign(server, { crash });
}

/** Gives the browser a session without any page hearing of it. */
async function setSession(context, server, name = 'ada') {
  const { headers } = await server.api('POST', 'session', { name, password: PASSWORD });
  const [cookie, value] = headers.get('set-cookie').split(/[=;]/);
  await context.addCookies([{ name: cookie, value, domain: 'ops.test', path: new URL(server.url).pathname }]);
}

test.beforeEach(async ({ context }) => {
  [servers, errors] = [[], []];
  steelyard = await startServer('/ops');
  relay = await new StreamRelay([steelyard.url]).start();
  origin = `http://ops.test:${relay.port}`;
  await setSession(context, steelyard);
  context.on('weberror', (error) => errors.push(error.error().message));
  context.on(
    'console',
    (message) => /Content.Security.Policy/.test(message.text()) && errors.push(message.text()),
  );
});
test.afterEach(async () => {
  relay.stop();
  await Promise.all(servers.map((server) => server.stop()));
  expect(errors).toEqual([]);
});

const status = (page) => page.getByRole('banner').getByRole('status');
const expectStatus = (pages, text) =>
  Promise.all(pages.map((page) => expect(status(page)).toContainText(text)));
const expectStreams = (count) =>
  expect.poll(() => relay.streams.size, { message: 'open streams' }).toBe(count);
const expectTrouble = (pages) => Promise.all(pages.map((page) => expect(page).toHaveTitle(/is down/)));
const requestsFor = (path) => relay.paths.filter((one) => one.startsWith(`/ops/api/v1/${path}`)).length;

async function openWindows(context, count, path = `ops/${BALANCER}`) {
  const pages = await Promise.all(Array.from({ length: count }, () => context.newPage()));
  await Promise.all(pages.map((page) => page.goto(`${origin}/${path}`)));
  await expectStatus(pages, 'Live');
  return pages;
}

/** Gives a function that lists what the status has said from now on, however briefly. */
async function recordStatus(page) {
  await status(page).evaluate((element) => {
    const said = (window.said = [element.textContent]);
    const note = () => said.at(-1) === element.textContent || said.push(element.textContent);
    new MutationObserver(note).observe(element, { subtree: true, childList: true, characterData: true });
  });
  return () => page.evaluate('said');
}

/** Playwright keeps every page visible, so a page is only told that it is hidden. */
const setHidden = (page, hidden) =>
  page.evaluate(`Object.defineProperty(document, 'hidden', { value: ${hidden}, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'))`);

async function signIn(page, name) {
  await page.getByLabel('Name').fill(name);
  await page.getByLabel('Password').fill(PASSWORD);
  await press(page, 'Sign in');
}

test('twelve windows opened at once share one stream, and each can send a change', async ({ context }) => {
  const pages = await openWindows(context, 12);
  expect(await pages[0].evaluate('[isSecureContext, "locks" in navigator]')).toEqual([false, false]);
  await expectStreams(1);
  for (const [index, page] of pages.entries()) {
    await edit(page, 'node1', 'lbfactor', String(20 + index));
    await expect(shown(pages[(index + 1) % 12], 'node1', 'lbfactor')).toHaveText(String(20 + index));
  }
  await expectStreams(1);
});

test('closing the first window leaves the stream alone, and closing the last ends it', async ({
  context,
}) => {
  const [first] = await openWindows(context, 1);
  const others = await openWindows(context, 2);
  await expectStreams(1);
  const [opened, said] = [requestsFor('stream'), await recordStatus(others[0])];
  await first.close();
  await steelyard.crash('node2');
  await expectTrouble(others);
  expect([requestsFor('stream'), await said()]).toEqual([opened, ['Live']]);
  for (const page of others) await page.close();
  await expectStreams(0);
});

test('a window that joins a stalled stream shows no state, and all recover from that and from a dead server', async ({
  context,
}) => {
  const pages = await openWindows(context, 2);
  relay.stalled = true;
  await steelyard.crash('node2');
  const late = await context.newPage();
  await late.goto(`${origin}/ops/${BALANCER}`);
  const said = await recordStatus(late);
  pages.push(late);
  await expectStatus(pages, 'Connection lost');
  expect(await said()).not.toContain('Live');
  await expect(activation(late, 'node1')).toBeHidden();
  relay.stalled = false;
  await expectTrouble(pages);
  await expectStreams(1);

  await steelyard.kill();
  await expectStatus(pages, 'Connection lost');
  await steelyard.start();
  await expectStatus(pages, 'Live');
  await expectStreams(1);
});

for (const [fault, expression, streams] of [
  ['dies', 'setTimeout(close, 200)', 1],
  // The worker that hangs cannot close its stream, and the windows share a second one.
  ['hangs', 'setTimeout(() => { for (const end = Date.now() + 60000; Date.now() < end; ); }, 200)', 2],
])
  test(`when the worker ${fault}, every window says so, and then they share another`, async ({
    browser,
    context,
  }) => {
    const pages = await openWindows(context, 3);
    const records = await Promise.all(pages.map(recordStatus));
    expect(await sendToSharedWorkers(browser, 'Runtime.evaluate', { expression })).toHaveLength(1);
    for (const said of records)
      await expect.poll(said).toEqual(['Live', 'Connection lost · reconnecting', 'Live']);
    pages.push(...(await openWindows(context, 1)));
    await steelyard.crash('node2');
    await expectTrouble(pages);
    await expectStreams(streams);
  });

test('the other windows outlive a crash of the first', async ({ context }) => {
  const [first] = await openWindows(context, 1);
  const others = await openWindows(context, 2);
  const crashed = first.waitForEvent('crash');
  (await context.newCDPSession(first)).send('Page.crash').catch(() => undefined);
  await crashed;
  await steelyard.crash('node2');
  await expectTrouble(others);
  await expectStreams(1);
});

test('a window that stands still disturbs nobody, is forgotten, and then catches up', async ({ context }) => {
  const [paused] = await openWindows(context, 1);
  const [other] = await openWindows(context, 1);
  const [pausedSaid, otherSaid] = [await recordStatus(paused), await recordStatus(other)];
  const devtools = await context.newCDPSession(paused);
  await devtools.send('Debugger.enable');
  await devtools.send('Debugger.pause');
  await steelyard.crash('node2');
  await expectTrouble([other]);
  expect(await otherSaid()).toEqual(['Live']);
  await other.close();
  await expectStreams(0);
  await devtools.send('Debugger.resume');
  await expect.poll(pausedSaid).toEqual(['Live', 'Connection lost · reconnecting', 'Live']);
  await expectTrouble([paused]);
  await expectStreams(1);
});

test('a tab that the browser freezes gives up the stream and its verdict', async ({ context }) => {
  const [page] = await openWindows(context, 1);
  // Chromium freezes only hidden pages, which Playwright does not have.
  await page.evaluate('document.dispatchEvent(new Event("freeze"))');
  await expectStreams(0);
  await expect(page).not.toHaveTitle(/good/);
  await page.evaluate('document.dispatchEvent(new Event("resume"))');
  await expectStatus([page], 'Live');
  await expectStreams(1);
});

test('a page comes back from the back/forward cache with the present state', async ({ context }) => {
  const [page, other] = await openWindows(context, 2);
  await page.evaluate('window.sameDocument = true');
  // Playwright loses track of a page that is restored from the cache, so this speaks to Chromium directly.
  const devtools = await context.newCDPSession(page);
  const evaluate = async (expression) =>
    (await devtools.send('Runtime.evaluate', { expression })).result.value;
  await page.goto(`${origin}/elsewhere`);
  await steelyard.crash('node2');
  await expectTrouble([other]);
  await evaluate('history.back()');
  await expect.poll(() => evaluate('document.title').catch(String)).toMatch(/is down/);
  expect(await evaluate('window.sameDocument')).toBe(true);
  await expectStreams(1);

  await other.close();
  await evaluate('history.forward()');
  await expectStreams(0);
  await evaluate('history.back()');
  await expect.poll(() => evaluate('document.title').catch(String)).toMatch(/is down/);
  await expectStreams(1);
});

test('a hidden tab stays on the stream for its title and alerts', async ({ context }) => {
  await context.addInitScript(`window.notified = [];
    window.Notification = class { constructor(_, { body }) { notified.push(body); } };
    if (location.host) localStorage.setItem('steelyard-notify', '{"state":{"on":true},"version":0}')`);
  const [page] = await openWindows(context, 1);
  await expect.poll(() => requestsFor('alerts')).toBeGreaterThan(0);
  const opened = requestsFor('stream');
  await setHidden(page, true);
  await steelyard.crash('node2');
  await expectTrouble([page]);
  await expect.poll(() => page.evaluate('notified.join()')).toContain('node2');
  await setHidden(page, false);
  await expect(page.getByRole('button', { name: 'Revive node2' })).toBeVisible();
  expect([relay.streams.size, requestsFor('stream')]).toEqual([1, opened]);
});

test('sign-in, a new password, sign-out and revocation act on all windows', async ({ context }) => {
  await cli(steelyard, 'user', 'add', 'sam');
  const pages = await openWindows(context, 2);
  const expectUser = (name) =>
    Promise.all(pages.map((page) => expect(page.getByRole('button', { name, exact: true })).toBeVisible()));
  const expectSignedOut = () => Promise.all(pages.map((page) => expect(page).toHaveURL(/sign-in/)));
  async function expectPresentSession() {
    const [{ name, value }] = await context.cookies();
    await expect
      .poll(() => [...relay.streams].map(({ headers }) => headers.cookie))
      .toEqual([`${name}=${value}`]);
  }

  // The server still accepts ada's session, so only the browser can end her stream.
  pages.push(await context.newPage());
  await pages[2].goto(`${origin}/ops/sign-in`);
  await signIn(pages[2], 'sam');
  await expectUser('sam');
  await expectPresentSession();

  await press(pages[0], 'sam');
  await pages[0].getByLabel('Current password').fill(PASSWORD);
  await pages[0].getByLabel('New password').fill('another password');
  await press(pages[0], 'Change password');
  await expect(pages[0].getByRole('dialog')).toBeHidden();
  await expectPresentSession();
  await expectStatus(pages, 'Live');

  await setHidden(pages[1], true);
  await press(pages[0], 'sam');
  await press(pages[0], 'Sign out');
  await expectSignedOut();
  await expectStreams(0);

  await signIn(pages[0], 'ada');
  await expectUser('ada');
  await expect(pages[1]).toHaveURL(`${origin}/ops/${BALANCER}`);
  await expectPresentSession();
  await cli(steelyard, 'user', 'add', 'kim', '--role', 'admin');
  await cli(steelyard, 'user', 'remove', 'ada');
  await expectSignedOut();
  await expectStreams(0);
});

test('a window without a session gets nothing from the stream of an earlier one', async ({ context }) => {
  const [first] = await openWindows(context, 1);
  // The page is asked for with the cookie, and its scripts run without it.
  const late = await context.newPage();
  relay.beforeAnswer = (path) => path === '/ops/nodes' && context.clearCookies();
  await late.goto(`${origin}/ops/nodes`, { waitUntil: 'commit' });
  for (const page of [late, first]) await expect(page).toHaveURL(/sign-in/);
  await expectStreams(0);
});

test('two Steelyards on one origin have a stream each', async ({ context }) => {
  const second = await startServer('/lab');
  relay.upstreams.push(second.url);
  await setSession(context, second);
  const [ops, lab] = [await openWindows(context, 2), await openWindows(context, 2, 'lab/')];
  await second.crash('node2');
  await expectTrouble(lab);
  for (const page of ops) await expect(page).toHaveTitle(/All balancers are good/);
  expect([...relay.streams].map(({ url }) => url.split('?')[0]).sort()).toEqual([
    '/lab/api/v1/stream',
    '/ops/api/v1/stream',
  ]);
});

test('after an upgrade, new pages have a worker of their own', async ({ context }, info) => {
  const old = await openWindows(context, 2);
  const dist = info.outputPath('dist');
  cpSync(dirname(COMMAND), dist, { recursive: true });
  const workers = join(dist, 'pages/_next/static/workers');
  const [worker] = readdirSync(workers);
  const build = /stream-(\w+)\.js/.exec(worker)[1];
  renameSync(join(workers, worker), join(workers, 'stream-upgraded.js'));
  for (const file of readdirSync(dist, { recursive: true }).filter((name) => /\.(html|js|txt)$/.test(name)))
    writeFileSync(join(dist, file), readFileSync(join(dist, file), 'utf8').replaceAll(build, 'upgraded'));
  const upgraded = await startServer('/ops', join(dist, 'steelyard.mjs'));
  await setSession(context, upgraded);
  relay.upstreams[0] = upgraded.url;
  await steelyard.kill();

  const pages = await openWindows(context, 2);
  await upgraded.crash('node2');
  await expectTrouble([...old, ...pages]);
  await expectStreams(2);
  for (const page of old) await page.close();
  await expectStreams(1);
});

for (const [lack, arrange] of [
  ['the browser has no shared workers', (context) => context.addInitScript('delete window.SharedWorker')],
  ['the worker cannot be loaded', () => (relay.refused = /\/workers\//)],
])
  test(`if ${lack}, each visible window has its own stream`, async ({ context }) => {
    await arrange(context);
    const pages = await openWindows(context, 2);
    await expectStreams(2);
    await steelyard.kill();
    await expectStatus(pages, 'Connection lost');
    await steelyard.start();
    await expectStatus(pages, 'Live');
    await setHidden(pages[0], true);
    await expectStreams(1);
    await steelyard.crash('node2');
    await expectTrouble(pages);
  });

test('rates that the server has not renewed are withdrawn, and come back by themselves', async ({
  context,
}) => {
  const [page] = await openWindows(context, 1, 'ops/nodes');
  const rate = page.getByRole('row', { name: /node1/ }).getByRole('cell').nth(2);
  await expect(rate).toHaveText(/\d/);
  await page.route('**/traffic/nodes*', () => undefined, { times: 1 });
  await expect(rate).toHaveText('–');
  await expect(rate).toHaveText(/\d/);
});

test('only an open balancer page has the stream bring counters', async ({ context }) => {
  const asked = () =>
    decodeURIComponent([...relay.streams].map(({ url }) => url.split('balancers=')[1]).join());
  const [page] = await openWindows(context, 1, 'ops/');
  await expect.poll(asked).toBe('[]');
  await page.getByRole('link', { name: 'shop', exact: true }).click();
  await expect.poll(asked).toBe('[{"name":"shop","group":"demo"}]');
  await expect(page.getByRole('region', { name: 'Summary' })).toContainText(/\d in flight/);
  await page.goBack();
  await expect.poll(asked).toBe('[]');
});

test('a chart whose script does not arrive says so, and the members are still shown', async ({ context }) => {
  await context.route('**/chunks/*.js', async (route) => {
    const name = route.request().url().split('/').at(-1);
    const script = readFileSync(join(dirname(COMMAND), 'pages/_next/static/chunks', name), 'utf8');
    await (script.includes('u-cursor-x') ? route.abort() : route.continue());
  });
  const [page] = await openWindows(context, 1);
  await expect(page.getByText('The chart could not be loaded.')).toBeVisible();
  await expect(activation(page, 'node1')).toBeVisible();
});
