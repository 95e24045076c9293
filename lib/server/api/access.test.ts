import { readFileSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { request } from 'undici';
import { expect, test } from 'vitest';
import { appWith } from '@/lib/server/testing/app';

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
  const { app, signIn, cookieOf } = await withAdmin({ auth: { sessionTime: '2s' } });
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
  const { signIn } = await withAdmin();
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
