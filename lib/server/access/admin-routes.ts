import {
  doneSchema,
  newTokenSchema,
  newUserSchema,
  secretSchema,
  tokensSchema,
  userChangeSchema,
  usersSchema,
} from '@/lib/model/accounts';
import type { Actor } from '@/lib/model/session';
import { ApiError } from '@/lib/server/errors';
import { type Route, route } from '@/lib/server/http/route';
import type { Stream } from '@/lib/server/stream/stream';
import type { Tokens } from './tokens';
import type { Users } from './users';

export function adminRoutes(stream: Stream, users: Users, tokens: Tokens): Route[] {
  function done(): { ok: true } {
    stream.recheckAccess();
    for (const topic of ['users', 'tokens', 'session']) stream.announce(topic);
    return { ok: true };
  }

  /** So that there is always an admin left: the one who is asking. */
  function assertNotSelf(actor: Actor, name: string): void {
    if (actor.via === 'password' && users.require(name).name === actor.name)
      throw new ApiError(409, 'conflict', 'You cannot take away your own admin role. Ask another admin.');
  }

  return [
    route({
      method: 'GET',
      path: '/api/v1/users',
      summary: 'The local users',
      role: 'admin',
      reply: usersSchema,
      handle: () => ({ users: users.list() }),
    }),
    route({
      method: 'POST',
      path: '/api/v1/users',
      summary: 'Adds a local user; the first turns sign-in on',
      role: 'admin',
      body: newUserSchema,
      reply: doneSchema,
      async handle({ body, actor }) {
        if (actor.via === 'local' && body.role !== 'admin')
          throw new ApiError(400, 'invalid', 'The first user turns sign-in on, so it must be an admin.');
        await users.add(body, actor);
        return done();
      },
    }),
    route({
      method: 'PUT',
      path: '/api/v1/users/{name}',
      summary: 'Sets a user’s role and groups, and the password if one is given',
      role: 'admin',
      body: userChangeSchema,
      reply: doneSchema,
      async handle({ param, body: { password, ...grant }, actor }) {
        if (grant.role !== 'admin') assertNotSelf(actor, param('name'));
        users.setGrant(param('name'), grant, actor);
        if (password !== undefined) await users.setPassword(param('name'), password, actor);
        return done();
      },
    }),
    route({
      method: 'DELETE',
      path: '/api/v1/users/{name}',
      summary: 'Removes a user, and ends their sessions',
      role: 'admin',
      reply: doneSchema,
      handle({ param, actor }) {
        assertNotSelf(actor, param('name'));
        users.remove(param('name'), actor);
        return done();
      },
    }),
    route({
      method: 'DELETE',
      path: '/api/v1/users/{name}/sessions',
      summary: 'Signs a user out everywhere',
      role: 'admin',
      reply: doneSchema,
      handle({ param, actor }) {
        users.endSessions(param('name'), actor);
        return done();
      },
    }),
    route({
      method: 'GET',
      path: '/api/v1/tokens',
      summary: 'The API tokens, without their secrets',
      role: 'admin',
      reply: tokensSchema,
      handle: () => ({ tokens: tokens.list() }),
    }),
    route({
      method: 'POST',
      path: '/api/v1/tokens',
      summary: 'Creates an API token',
      role: 'admin',
      body: newTokenSchema,
      reply: secretSchema,
      handle({ body, actor }) {
        const token = tokens.add(body, actor);
        done();
        return { token };
      },
    }),
    route({
      method: 'DELETE',
      path: '/api/v1/tokens/{name}',
      summary: 'Revokes an API token',
      role: 'admin',
      reply: doneSchema,
      handle({ param, actor }) {
        tokens.remove(param('name'), actor);
        return done();
      },
    }),
  ];
}
