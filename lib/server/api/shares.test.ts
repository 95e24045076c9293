/** What one caller can take, and that it leaves enough for the next. */
import { once } from 'node:events';
import { readFileSync, readdirSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { inFrontOf } from '@/lib/drivers/testing/fake';
import { REFUSALS } from '@/lib/server/control/audit/quotas';
import { appWith, quietDemo } from '@/lib/server/testing/app';
import { MAX_RUNNING } from './queues';
import { MAX_PER_CALLER } from './routes/stream';

const NODE1 = { frontend: 'web', balancer: 'shop', member: 'node1' };

async function setUp(config = {}, frontend = {}) {
  const app = await appWith({
    frontends: [{ name: 'web', url: (await quietDemo()).url, ...frontend }],
    ...config,
  });
  const { token } = await app.post('tokens', { name: 'other', role: 'operator' });
  /** Resolves at the headers, and reads no more. */
  async function open(path, headers = {}) {
    const request = get(`${app.url}/api/v1/${path}`, { agent: false, headers }).on('error', () => undefined);
    onTestFinished(() => void request.destroy());
    const [reply] = await once(request, 'response');
    return reply.on('error', () => undefined);
  }
  return { app, open, other: { authorization: `Bearer ${token}` } };
}

function addEntries({ services: { store } }, count, reason) {
  store.run(
    `WITH RECURSIVE counted (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM counted WHERE n < ?)
     INSERT INTO audit (at, who, via, action, reason, before, after, outcome)
     SELECT '2026-01-01T00:00:00.000Z', 'u' || (n % 1000), 'token', 'old', ?, '{}', '{}', 'done' FROM counted`,
    count,
    reason,
  );
}

test('one caller cannot take all the streams', async () => {
  const { open, other } = await setUp();
  const statuses = [];
  for (let count = 0; count <= MAX_PER_CALLER; count += 1) statuses.push((await open('stream')).statusCode);
  expect([statuses.indexOf(503), (await open('stream', other)).statusCode]).toEqual([MAX_PER_CALLER, 200]);
});

test('exports that nobody reads fill only their caller’s queue, and free it when they are closed', async () => {
  const { app, open, other } = await setUp();
  addEntries(app, 3000, 'x'.repeat(10_000));
  const running = await Promise.all(Array.from({ length: MAX_RUNNING }, () => open('audit/export')));
  const answered = [];
  for (let count = 0; count < 9; count += 1)
    open('audit/export').then(
      ({ statusCode }) => answered.push(statusCode),
      () => undefined,
    );
  await expect.poll(() => answered).toEqual([429]);
  expect([(await open('audit/export', other)).statusCode, (await open('audit?limit=1')).statusCode]).toEqual([
    200, 200,
  ]);
  running[0].destroy();
  await expect.poll(() => answered).toEqual([429, 200]);
});

test('a search in slices finds every entry once, by page and in an export', async () => {
  const { app } = await setUp();
  addEntries(app, 30_000, 'why');
  const paged = [];
  for (let before = ''; before !== null;) {
    const { entries, next } = await app.get(`audit?q=U77&limit=120${before && `&before=${before}`}`);
    paged.push(...entries.map(({ id }) => id));
    before = next;
  }
  const expected = app.services.store
    .all("SELECT id FROM audit WHERE who LIKE 'u77%' ORDER BY id DESC")
    .map(({ id }) => id);
  const exported = (await app.get('audit/export?q=U77&format=json')).entries.map(({ id }) => id);
  expect([expected.length, paged, exported]).toEqual([330, expected, expected]);
  expect(await app.get('audit/export?q=nothing&format=json')).toEqual({ entries: [] });
});

test('huge values are cut, and a flood of refusals is counted instead of listed', async () => {
  const { app } = await setUp();
  const { store, audit } = app.services;
  const huge = 'x'.repeat(120_000);
  await app.post('changes', { ...NODE1, set: { route: huge, [huge]: 1 } });
  expect(JSON.stringify((await app.get('audit?outcome=refused')).entries)).toMatch(/^.{300,2000}$/);

  const members = Array.from({ length: 1500 }, (_, n) => `none${n}`);
  expect(
    (await app.post('changes', { ...NODE1, member: undefined, members, set: { lbfactor: 2 } })).results,
  ).toHaveLength(1500);
  audit.quotas.flush();
  expect(store.get("SELECT count(*) AS n FROM audit WHERE outcome = 'refused'").n).toBe(REFUSALS.burst + 1);
  expect((await app.get('audit?limit=1')).entries[0].message).toMatch(/^501 more attempts/);
  await app.post('changes', { ...NODE1, set: { lbfactor: 2 } });
  expect((await app.get('audit?limit=1')).entries).toMatchObject([{ outcome: 'done' }]);
});

test('a caller who has filled its share of the audit log is refused, alone, until the share is raised', async () => {
  const { app, other } = await setUp({ auditMegabytesPerDay: 1 });
  const change = (headers = {}) =>
    fetch(`${app.url}/api/v1/changes`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ ...NODE1, set: { lbfactor: 2 } }),
    });
  const entry = {
    by: { name: 'other', via: 'token' },
    action: 'change',
    outcome: 'done',
    reason: 'x'.repeat(500),
  };
  app.services.audit.note(...Array(2000).fill(entry));
  expect((await (await change(other)).json()).error.message).toContain('auditMegabytesPerDay');
  expect((await change()).status).toBe(200);
  app.reconfigure((config) => (config.auditMegabytesPerDay = 2));
  expect((await change(other)).status).toBe(200);
});

test('a secret typed into any field is stored nowhere', async () => {
  const known = 'the-front-end-password';
  const { app, other } = await setUp({}, { username: 'ops', password: known });
  const typed = [known, 'http://bob:hunter2@app', 'password=hunter2', other.authorization.slice(7)];
  for (const text of typed) {
    const requests = [
      ['changes', { ...NODE1, set: { activation: 'draining' }, reason: text }],
      ['changes', { ...NODE1, set: { method: text, [text]: 1, password: 'hunter2' } }],
      ...['frontend', 'balancer', 'member'].map((key) => [
        'changes',
        { ...NODE1, [key]: text, set: { lbfactor: 2 } },
      ]),
      ['actions', { frontend: 'web', balancer: 'shop', action: 'add', url: text }],
      ['maintenance', { nodes: [text] }],
      ['nodes/node2/maintenance', { reason: text }],
    ];
    for (const [path, body] of requests) await app.post(path, body);
  }
  expect((await app.get('audit?q=***')).entries.length).toBeGreaterThan(6 * typed.length);
  app.services.timeline.flush();
  const stored = readdirSync(app.dir)
    .filter((file) => file.startsWith('steelyard.db'))
    .map((file) => readFileSync(join(app.dir, file), 'latin1'))
    .join();
  for (const secret of [known, 'hunter2', typed[3]]) expect(stored.includes(secret), secret).toBe(false);
});

test('a token is refused as a setting, and a password that Apache is given stays out of the events', async () => {
  const known = 'the-front-end-password';
  const { app, other } = await setUp({}, { username: 'ops', password: known });
  expect((await app.post('changes', { ...NODE1, set: { route: other.authorization.slice(7) } })).status).toBe(
    400,
  );
  expect((await app.post('changes', { ...NODE1, set: { domain: known } })).status).toBe(200);
  await expect.poll(async () => JSON.stringify(await app.get('events'))).toContain('domain to ***');
});

test('changes that are sent all at once do not overrun the share', async () => {
  const { app, other } = await setUp({ auditMegabytesPerDay: 1 });
  const { audit } = app.services;
  audit.quotas.charge({ name: 'other', via: 'token' }, 1e6 - 10_000);
  const flood = Array.from({ length: 200 }, async () => {
    const reply = await fetch(`${app.url}/api/v1/changes`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...other },
      body: JSON.stringify({ ...NODE1, set: { lbfactor: 2 }, reason: 'x'.repeat(250) }),
    });
    return reply.status;
  });
  await Promise.race(flood);
  expect((await app.post('nodes/node2/maintenance', { mode: 'stop' })).status).toBe(200);
  const accepted = (await Promise.all(flood)).filter((status) => status === 200).length;
  expect(accepted).toBeGreaterThan(5);
  expect(accepted).toBeLessThanOrEqual(10_000 / 400 + 1);
  expect((await app.get('audit?outcome=refused&limit=1')).entries[0].message).toContain(
    'share of the audit log',
  );
});

test('changes that wait for one front end hold up neither another front end nor, for long, another caller', async () => {
  const [demo, second] = [await quietDemo(), await quietDemo()];
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const slow = await inFrontOf(demo.origin, async ({ url }, forward) => {
    if (url.includes('cmd=update')) await released;
    return forward();
  });
  const app = await appWith({
    frontends: [
      { name: 'web', url: demo.url.replace(demo.origin, slow.url), timeout: '60s' },
      { name: 'well', url: second.url },
    ],
  });
  const { token } = await app.post('tokens', { name: 'other', role: 'operator' });
  const run = vi.spyOn(app.services.changes, 'run');
  const flood = Array.from({ length: 40 }, (_, n) =>
    app.post('changes', { ...NODE1, set: { lbfactor: 3 + n } }),
  );
  await expect.poll(() => run.mock.calls.length).toBe(40);
  const stop = { ...NODE1, member: 'node2', set: { activation: 'stopped' } };
  expect((await app.post('changes', { ...stop, frontend: 'well' })).status).toBe(200);

  const others = fetch(`${app.url}/api/v1/changes`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify(stop),
  });
  await expect.poll(() => run.mock.calls.length).toBe(42);
  release();
  await Promise.all([...flood, others]);
  const writes = slow.requests.filter(({ url }) => url.includes('cmd=update'));
  expect([writes.length, writes.findIndex(({ url }) => url.includes('sw=node2'))]).toEqual([41, 8]);
});
