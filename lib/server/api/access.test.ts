import { readFileSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { request } from 'undici';
import { expect, test } from 'vitest';
import { appWith, quietDemo } from '@/lib/server/testing/app';

const PASSWORD = 'correct horse';
const SECRET = 'sixteen characters';

async function send(app, method, path, headers = {}, body?) {
  const reply = await request(`${app.url}/api/v1/${path}`, {
    method,
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  return { status: reply.statusCode, headers: reply.headers, ...(await reply.body.json()) };
}

async function withAdmin(config = {}) {
  const app = await appWith(config);
  await app.post('users', { name: 'ada', role: 'admin', password: PASSWORD });
  const signIn = (name = 'ada', password = PASSWORD, headers = {}) =>
    send(app, 'POST', 'session', headers, { name, password });
  const cookieOf = async (name?) => ({ cookie: (await signIn(name)).headers['set-cookie'].split(';')[0] });
  return { app, signIn, cookieOf };
}

test('without sign-in, a proxy that adds no header is still noticed', async () => {
  const app = await appWith({});
  const viaBrowser = { 'sec-fetch-site': 'same-origin', referer: 'https://ops.example.test/' };
  expect((await send(app, 'GET', 'state', viaBrowser)).error.code).toBe('proxied');
  const socket = connect(Number(new URL(app.url).port), '127.0.0.1');
  socket.write('GET /api/v1/state HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n');
  expect(await text(socket)).toContain('"proxied"');
});

test('a session cookie is HttpOnly and expires; no secret is stored as it is; another site cannot use it', async () => {
  const { app, signIn, cookieOf } = await withAdmin({
    auth: { sessionTime: '2s', trustedProxies: ['127.0.0.1'] },
  });
  expect((await signIn('ADA', PASSWORD, { 'x-forwarded-proto': 'https' })).headers['set-cookie']).toMatch(
    /HttpOnly; Secure; SameSite=Lax/,
  );
  const ada = await cookieOf();
  const { token } = await send(app, 'POST', 'tokens', ada, { name: 'ci', role: 'viewer' });
  expect((await send(app, 'DELETE', 'tokens/ci', { ...ada, origin: 'https://other.test' })).status).toBe(403);
  const stored = readdirSync(app.dir)
    .map((file) => readFileSync(join(app.dir, file), 'latin1'))
    .join();
  expect(stored).toContain('scrypt$');
  for (const secret of [PASSWORD, token, ada.cookie.split('=')[1]]) expect(stored).not.toContain(secret);
  await expect.poll(async () => (await send(app, 'GET', 'state', ada)).status).toBe(401);
  expect(await send(app, 'GET', 'session', { authorization: `Bearer ${token}` })).toMatchObject({
    name: 'ci',
    via: 'token',
  });
});

test('guessing is slowed for that address, and not for the owner elsewhere', async () => {
  const { signIn } = await withAdmin({ auth: { trustedProxies: ['127.0.0.1'] } });
  const from = (address) => ({ 'x-forwarded-for': `127.0.0.9, ${address}` });
  const guesses = await Promise.all(
    Array.from({ length: 7 }, () => signIn('ada', 'guess', from('127.0.0.2'))),
  );
  expect(guesses.map(({ status }) => status).sort()).toEqual([401, 401, 401, 401, 401, 429, 429]);
  expect(await signIn('ada', PASSWORD, from('127.0.0.2'))).toMatchObject({
    status: 429,
    headers: { 'retry-after': expect.any(String) },
  });
  expect((await signIn('ada', PASSWORD, from('127.0.0.3'))).status).toBe(200);
});

const lastAudit = async (app, headers, query) =>
  (await send(app, 'GET', `audit?${query}`, headers)).entries[0];

test('a bad token is refused everywhere but on /healthz, even with the right password', async () => {
  const { app, signIn, cookieOf } = await withAdmin();
  const { token } = await send(app, 'POST', 'tokens', await cookieOf(), { name: 'ci', role: 'viewer' });
  expect((await signIn('ada', PASSWORD, { authorization: `Bearer ${token}` })).status).toBe(401);
  const headers = { authorization: 'Bearer sty_x' };
  const refused = await signIn('ada', PASSWORD, headers);
  expect([refused.status, refused.headers['set-cookie']]).toEqual([401, undefined]);
  expect((await send(app, 'DELETE', 'session', headers)).status).toBe(401);
  const statuses = ['/sign-in', '/_next/static/a.js', '/icon.svg', '/api/v1/nothing', '/healthz'].map(
    async (path) => (await fetch(app.url + path, { headers })).status,
  );
  expect(await Promise.all(statuses)).toEqual([401, 401, 401, 401, 200]);
});

test('auth.required refuses everybody until there is a user, and says how to add one', async () => {
  const app = await appWith({ auth: { required: true } });
  const root = { name: 'root', via: 'local' };
  const token = app.services.tokens.add({ name: 'ci', role: 'admin', groups: null }, root);
  const attempts = () =>
    Promise.all([
      send(app, 'GET', 'state'),
      send(app, 'GET', 'state', { authorization: `Bearer ${token}` }),
      send(app, 'POST', 'session', {}, { name: 'ada', password: PASSWORD }),
    ]);
  for (const reply of [
    ...(await attempts()),
    await app.post('users', { name: 'eve', role: 'admin', password: PASSWORD }),
  ])
    expect(reply).toMatchObject({
      status: 401,
      error: { message: expect.stringContaining('steelyard user add') },
    });
  await app.services.users.add({ name: 'ada', role: 'admin', groups: null, password: PASSWORD }, root);
  expect((await attempts()).map(({ status }) => status)).toEqual([401, 200, 200]);
});

test('forwarding headers count for nothing from a peer that is not trusted, loopback included', async () => {
  const { app, signIn, cookieOf } = await withAdmin();
  app.reconfigure((config) => (config.auth = { proxy: { secret: SECRET, roles: [] } }));
  const ada = await cookieOf();
  const forged = await signIn('ada', PASSWORD, {
    'x-forwarded-for': '127.0.0.7',
    'x-forwarded-proto': 'https',
  });
  expect(forged.headers['set-cookie']).not.toContain('Secure');
  expect((await lastAudit(app, ada, 'action=sign-in')).message).toBe('From 127.0.0.1.');
  const elsewhere = { ...ada, origin: 'http://ops.test', 'x-forwarded-host': 'ops.test' };
  expect((await send(app, 'DELETE', 'tokens/none', elsewhere)).error.message).toContain(
    'auth.trustedProxies',
  );

  const nobody = { 'x-steelyard-proxy-secret': SECRET };
  expect([
    (await signIn('ada', PASSWORD, nobody)).status,
    (await send(app, 'GET', 'state', { ...ada, ...nobody })).status,
  ]).toEqual([401, 401]);
  const proxy = { ...nobody, 'x-remote-user': 'ada' };
  expect((await send(app, 'DELETE', 'tokens/none', { ...elsewhere, ...proxy })).status).toBe(404);
  await signIn('ada', PASSWORD, { ...proxy, 'x-forwarded-for': '127.0.0.8, 127.0.0.7:4711' });
  expect((await lastAudit(app, ada, 'action=sign-in')).message).toBe('From 127.0.0.7.');

  const guesses = Array.from({ length: 7 }, (_, n) =>
    signIn('ada', 'guess', { 'x-forwarded-for': `127.0.1.${n}` }),
  );
  expect((await Promise.all(guesses)).filter(({ status }) => status === 429)).toHaveLength(2);
});

test('a name is limited over all addresses, but not where it has signed in before', async () => {
  const { signIn } = await withAdmin({ auth: { trustedProxies: ['127.0.0.1'] } });
  const from = (n) => ({ 'x-forwarded-for': `127.0.1.${n}` });
  await signIn('ada', PASSWORD, from(99));
  const guesses = await Promise.all(Array.from({ length: 12 }, (_, n) => signIn('ADA', 'guess', from(n))));
  expect(guesses.filter(({ status }) => status === 429)).toHaveLength(2);
  expect((await signIn('ada', PASSWORD, from(99))).status).toBe(200);
});

test('a sign-out is audited, a token’s use is shown, and a former admin’s tokens are warned of', async () => {
  const { app, cookieOf } = await withAdmin({ frontends: [{ url: (await quietDemo()).url, group: 'shop' }] });
  const ada = await cookieOf();
  await send(app, 'POST', 'users', ada, { name: 'sam', role: 'admin', password: PASSWORD });
  const sam = await cookieOf('sam');
  const { token } = await send(app, 'POST', 'tokens', sam, { name: 'ci', role: 'admin' });
  const spare = { name: 'spare', role: 'operator', groups: ['shpo'] };
  expect((await send(app, 'POST', 'tokens', { authorization: `Bearer ${token}` }, spare)).warning).toMatch(
    /"shpo".*Did you mean "shop"/,
  );
  await send(app, 'DELETE', 'session', sam);
  expect(await lastAudit(app, ada, 'action=sign-out')).toMatchObject({ who: 'sam', outcome: 'done' });

  expect((await send(app, 'GET', 'tokens', ada)).tokens).toMatchObject([
    { name: 'ci', lastUsedAt: expect.any(String) },
    { lastUsedAt: null },
  ]);
  await send(app, 'DELETE', 'tokens/ci', ada);
  expect((await send(app, 'DELETE', 'users/SAM', ada)).warning).toContain(
    '1 working token behind: spare (operator)',
  );
  expect((await send(app, 'GET', 'tokens', ada)).tokens).toMatchObject([
    { creatorLeftAt: expect.any(String) },
  ]);
  expect((await send(app, 'POST', 'tokens', ada, { name: token, role: 'viewer' })).status).toBe(400);
});

test('a flood of reads is limited, and leaves writes and /healthz alone', async () => {
  const app = await appWith({ rateLimit: 1 });
  const replies = await Promise.all(Array.from({ length: 60 }, () => send(app, 'GET', 'state')));
  expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([200, 429]));
  expect([(await app.post('changes', {})).status, (await fetch(`${app.url}/healthz`)).status]).toEqual([
    400, 200,
  ]);
});

test.each([
  ['removing the user', 'DELETE', 'users/sam'],
  ['signing them out', 'DELETE', 'users/sam/sessions'],
  ['a new password', 'PUT', 'users/sam', { role: 'operator', password: 'another password' }],
  ['a lower role', 'PUT', 'users/sam', { role: 'viewer' }],
  ['revoking the token', 'DELETE', 'tokens/sam'],
])('%s ends an open stream', async (_, method, path, body) => {
  const { app, cookieOf } = await withAdmin();
  const ada = await cookieOf();
  await send(app, 'POST', 'users', ada, { name: 'sam', role: 'operator', password: PASSWORD });
  const { token } = await send(app, 'POST', 'tokens', ada, { name: 'sam', role: 'viewer' });
  const stream = await fetch(`${app.url}/api/v1/stream`, {
    headers: path.startsWith('tokens') ? { authorization: `Bearer ${token}` } : await cookieOf('sam'),
  });
  await send(app, method, path, ada, body);
  expect(await stream.text()).toContain('event: snapshot');
});

test('an admin cannot lock themselves out, and losing the last user does not open the door', async () => {
  const { app, cookieOf } = await withAdmin();
  expect((await send(app, 'DELETE', 'users/ADA', await cookieOf())).status).toBe(409);
  app.services.users.remove('ada', { name: 'root', via: 'local' });
  expect((await send(app, 'GET', 'state')).status).toBe(401);
});

test('an asserted identity counts only from the proxy’s address, with its secret', async () => {
  const proxy = {
    secret: SECRET,
    groupsHeader: 'X-Remote-Groups',
    roles: [
      { group: 'cn=ops,dc=example', role: 'operator', groups: ['shop'] },
      { group: 'staff', role: 'viewer' },
      { user: 'ada', role: 'admin' },
    ],
  };
  const app = await appWith({ auth: { proxy } });
  const as = (user, groups = '', secret = SECRET, to = app) =>
    send(to, 'GET', 'session', {
      'x-remote-user': user,
      'x-remote-groups': groups,
      'x-steelyard-proxy-secret': secret,
    });
  expect(await as('ada')).toMatchObject({ role: 'admin', via: 'proxy' });
  expect(await as('sam', 'cn=x,dc=example; cn=ops,dc=example')).toMatchObject({
    role: 'operator',
    groups: ['shop'],
  });
  expect(await as('sam', 'guests, staff')).toMatchObject({ role: 'viewer' });
  const elsewhere = await appWith({ auth: { proxy: { ...proxy, from: ['127.0.1.0/24'] } } });
  const refused = [
    as('sam', 'guests'),
    as('ada', '', 'wrong'),
    as(['ada', 'sam']),
    as('(null)'),
    as('ada', '', SECRET, elsewhere),
  ];
  expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([403, 401, 401, 401, 401]);
});
