import type { IncomingMessage } from 'node:http';
import { stringifySetCookie } from 'cookie';
import { doneSchema, passwordChangeSchema, signInSchema } from '@/lib/model/accounts';
import { type Actor, actorSchema } from '@/lib/model/session';
import type { Core } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import { Limiter } from '@/lib/server/http/limiter';
import { Reply, type Route, route } from '@/lib/server/http/route';
import { COOKIE, type Gate, sessionOf } from './gate';
import { hashing } from './secrets';
import type { Users } from './users';

const MOST_WAITING = 20;

export function sessionRoutes(
  { config, stream, log }: Core,
  gate: Gate,
  users: Users,
  basePath: string,
): Route[] {
  // A name is never locked for everybody, or anyone could keep the on-call admin out.
  const [byName, byAddress] = [new Limiter(), new Limiter()];

  async function verify(
    name: string,
    password: string,
    request: IncomingMessage,
  ): Promise<Actor | undefined> {
    const address = gate.addressOf(request);
    const key = `${name.toLowerCase()} ${address}`;
    byAddress.take(address, { burst: 30, perSecond: 1 / 6 }, 'attempts to sign in');
    byName.take(key, { burst: 5, perSecond: 1 / 60 }, 'attempts to sign in');
    if (hashing.size > MOST_WAITING)
      throw new ApiError(429, 'rate_limited', 'Too many people are signing in. Try again in a moment.');
    const actor = await users.verify(name, password, address);
    if (actor) byName.forget(key);
    else log.warn({ address }, 'a sign-in was refused');
    return actor;
  }

  function withCookie(body: unknown, value: string, lifetimeMs: number, { headers }: IncomingMessage): Reply {
    const secure = headers['x-forwarded-proto'] === 'https' || headers.origin?.startsWith('https:');
    const cookie = {
      name: COOKIE,
      value,
      path: basePath || '/',
      maxAge: Math.ceil(lifetimeMs / 1000),
      httpOnly: true,
      secure,
    };
    return Reply.json(200, body, { 'set-cookie': stringifySetCookie({ ...cookie, sameSite: 'lax' }) });
  }

  function signedIn(actor: Actor, request: IncomingMessage): Reply {
    const { sessionTime } = config.current.auth;
    return withCookie(
      actor,
      users.startSession(actor, sessionTime, gate.addressOf(request)),
      sessionTime,
      request,
    );
  }

  return [
    route({
      method: 'GET',
      path: '/api/v1/session',
      summary: 'Who is asking',
      role: 'viewer',
      reply: actorSchema,
      handle: ({ actor }) => actor,
    }),
    route({
      method: 'POST',
      path: '/api/v1/session',
      summary: 'Signs a local user in, and sets the session cookie',
      role: 'anyone',
      body: signInSchema,
      bodyLimit: 8192,
      reply: actorSchema,
      async handle({ body, request }) {
        const actor = await verify(body.name, body.password, request);
        if (!actor) throw new ApiError(401, 'wrong_password', 'The name or the password is wrong.');
        return signedIn(actor, request);
      },
    }),
    route({
      method: 'DELETE',
      path: '/api/v1/session',
      summary: 'Signs out',
      role: 'anyone',
      reply: doneSchema,
      handle({ request }) {
        const session = sessionOf(request);
        if (session) users.endSession(session);
        stream.recheckAccess();
        return withCookie({ ok: true }, '', 0, request);
      },
    }),
    route({
      method: 'PUT',
      path: '/api/v1/session/password',
      summary: 'Changes one’s own password, which ends one’s other sessions',
      role: 'viewer',
      body: passwordChangeSchema,
      reply: actorSchema,
      async handle({ body, actor, request }) {
        if (actor.via !== 'password')
          throw new ApiError(400, 'invalid', 'Only a local user has a password here.');
        if (!(await verify(actor.name, body.current, request)))
          throw new ApiError(400, 'wrong_password', 'The current password is wrong.');
        await users.setPassword(actor.name, body.password, actor);
        stream.recheckAccess();
        return signedIn(actor, request);
      },
    }),
  ];
}
