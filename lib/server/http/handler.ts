/** Every request's way in: the gate, then a route or a page, then the reply. */
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { Readable, pipeline } from 'node:stream';
import type { Actor } from '@/lib/model/session';
import type { Gate } from '@/lib/server/access/gate';
import { hasRole } from '@/lib/server/access/permissions';
import { storageProblem } from '@/lib/server/changes/result';
import { ApiError } from '@/lib/server/errors';
import type { Logger } from '@/lib/server/log';
import { StoreError } from '@/lib/server/store/store';
import { check, readJson } from './input';
import type { Pages } from './pages';
import { Reply, type Route } from './route';
import { type Match, matchRoute } from './router';

export interface Site {
  gate: Gate;
  routes: readonly Route[];
  pages: Pages;
  log: Logger;
}

const NOBODY: Actor = { name: 'nobody', role: 'viewer', groups: [], via: 'local' };

const HEADERS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'same-origin',
};

function authorise(gate: Gate, request: IncomingMessage, { role }: Route): Actor {
  const actor = gate.identify(request);
  if (role === 'anyone') return actor ?? NOBODY;
  if (!actor) throw new ApiError(401, 'unauthenticated', 'Sign in first, or send an API token.');
  if (!hasRole(actor, role))
    throw new ApiError(
      403,
      'forbidden',
      `This needs the ${role} role, and ${actor.name} is a ${actor.role}.`,
    );
  return actor;
}

async function callRoute(
  gate: Gate,
  { route, param }: Match,
  request: IncomingMessage,
  search: string,
): Promise<Reply> {
  const actor = authorise(gate, request, route);
  const query = route.query && check(route.query, Object.fromEntries(new URLSearchParams(search)));
  const body = route.body && check(route.body, await readJson(request, route.bodyLimit));
  const stillAllowed = (): boolean => {
    try {
      return Boolean(authorise(gate, request, route));
    } catch {
      return false;
    }
  };
  const outcome = await route.handle({ param, query, body, actor, request, stillAllowed });
  return outcome instanceof Reply ? outcome : Reply.json(200, outcome);
}

async function answer({ gate, routes, pages }: Site, request: IncomingMessage): Promise<Reply> {
  gate.admit(request);
  const { method = 'GET', url = '/' } = request;
  const [, path = '/', search = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  const match = matchRoute(routes, method, path);
  if (match) return callRoute(gate, match, request, search);
  if (path.startsWith('/api/') || (method !== 'GET' && method !== 'HEAD'))
    throw new ApiError(404, 'not_found', 'There is no such route.');
  return pages.serve(path, request);
}

function failure(error: unknown, log: Logger): Reply {
  if (error instanceof ApiError)
    return Reply.json(error.status, { error: { code: error.code, message: error.message } });
  if (error instanceof StoreError) return Reply.json(507, { error: storageProblem(error) });
  log.error({ err: error }, 'a request failed');
  return Reply.json(500, {
    error: { code: 'internal', message: 'Steelyard failed on this request. Its log has the details.' },
  });
}

function send({ status, body, headers }: Reply, request: IncomingMessage, response: ServerResponse): void {
  const whole = typeof body === 'string' || Buffer.isBuffer(body);
  response.writeHead(status, {
    ...HEADERS,
    ...(whole && { 'content-length': Buffer.byteLength(body) }),
    ...headers,
  });
  if (request.method === 'HEAD') response.end();
  else if (whole) response.end(body);
  else if (body instanceof Readable) pipeline(body, response, () => undefined);
  else body(response);
}

export function createHandler(site: Site): RequestListener {
  return (request, response) => {
    answer(site, request)
      .catch((error: unknown) => failure(error, site.log))
      .then((reply) => send(reply, request, response))
      .catch((err: unknown) => {
        site.log.error({ err }, 'a reply failed');
        response.destroy();
      });
  };
}
