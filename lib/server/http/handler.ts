/** Every request's way in: the gate, then a route or a page, then the reply. */
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { Readable, pipeline } from 'node:stream';
import { lacksRole, roleOfPage } from '@/lib/model/permissions';
import type { Actor } from '@/lib/model/session';
import type { Gate } from '@/lib/server/access/gate';
import { storageProblem } from '@/lib/server/changes/result';
import type { Core } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import { StoreError } from '@/lib/server/store/store';
import { check, readJson } from './input';
import { Limiter } from './limiter';
import { type Pages, pagePathOf } from './pages';
import { Reply, type Route } from './route';
import { type Match, matchRoute } from './router';

export interface Site extends Pick<Core, 'log' | 'config' | 'audit'> {
  gate: Gate;
  routes: readonly Route[];
  pages: Pages;
  basePath: string;
}

const NOBODY: Actor = { name: 'nobody', role: 'viewer', groups: [], via: 'local' };
const STRANGERS = { burst: 100, perSecond: 10 };

const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'referrer-policy': 'same-origin',
};

function refusalOf(actor: Actor | null, role: Route['role']): ApiError | undefined {
  if (role === 'anyone') return undefined;
  const message = 'Sign in first, or send a valid API token; the command line takes it from STEELYARD_TOKEN.';
  if (!actor) return new ApiError(401, 'unauthenticated', message, { 'www-authenticate': 'Bearer' });
  const lack = lacksRole(actor, role);
  return lack ? new ApiError(403, 'forbidden', lack) : undefined;
}

class Handler {
  readonly #limiter = new Limiter();

  constructor(private readonly site: Site) {}

  async answer(request: IncomingMessage): Promise<Reply> {
    const { gate, routes, basePath } = this.site;
    gate.admit(request);
    const { method = 'GET', url = '/' } = request;
    const [, whole = '/', search = ''] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
    // The base path may be left out, by a proxy that strips it or by a script on this machine.
    const path = `${whole}/`.startsWith(`${basePath}/`) ? whole.slice(basePath.length) || '/' : whole;
    const match = matchRoute(routes, method, path);
    if (match) return this.#callRoute(match, request, search);
    if (path.startsWith('/api/') || (method !== 'GET' && method !== 'HEAD'))
      throw new ApiError(404, 'not_found', 'There is no such route.');
    return this.#servePage(pagePathOf(path), request, search);
  }

  failure(error: unknown): Reply {
    if (error instanceof ApiError)
      return Reply.json(error.status, { error: { code: error.code, message: error.message } }, error.headers);
    if (error instanceof StoreError) return Reply.json(507, { error: storageProblem(error) });
    this.site.log.error({ err: error }, 'a request failed');
    return Reply.json(500, {
      error: { code: 'internal', message: 'Steelyard failed on this request. Its log has the details.' },
    });
  }

  #servePage(path: string, request: IncomingMessage, search: string): Reply {
    const { gate, pages, basePath } = this.site;
    const role = roleOfPage(path.split(/[/.]/)[1] ?? '');
    const refusal = role === 'anyone' ? undefined : refusalOf(gate.identify(request), role);
    if (!refusal) return pages.serve(path, request);
    if (refusal.status === 403) return pages.serve('/forbidden', request, 403);
    const next = new URLSearchParams({ next: path.slice(1) + (search && `?${search}`) });
    return new Reply(302, '', {
      location: `${basePath}/sign-in${path === '/' && !search ? '' : `?${next.toString()}`}`,
    });
  }

  /** Reads and writes are counted apart, so that a runaway dashboard cannot keep its owner from acting. */
  #limit(actor: Actor | null, request: IncomingMessage, writing: boolean): void {
    const { gate, config } = this.site;
    const perSecond = config.current.rateLimit;
    const key = JSON.stringify([gate.addressOf(request), actor?.name, actor?.via, writing]);
    this.#limiter.take(key, actor ? { burst: 10 * perSecond, perSecond } : STRANGERS, 'requests');
  }

  async #callRoute({ route, param }: Match, request: IncomingMessage, search: string): Promise<Reply> {
    const { gate, audit } = this.site;
    const actor = route.role === 'anyone' ? null : gate.identify(request);
    const writing = route.method !== 'GET';
    if (route.path !== '/healthz') this.#limit(actor, request, writing);
    const refusal = refusalOf(actor, route.role);
    if (refusal && actor && writing)
      audit.note({
        by: actor,
        action: 'request',
        outcome: 'refused',
        message: `${route.method} ${route.path}: ${refusal.message}`,
      });
    if (refusal) throw refusal;

    const stillAllowed = (): boolean => {
      try {
        const now = gate.identify(request);
        return now?.role === actor?.role && String(now?.groups) === String(actor?.groups);
      } catch {
        return false;
      }
    };
    const query = route.query && check(route.query, Object.fromEntries(new URLSearchParams(search)));
    const body = route.body && check(route.body, await readJson(request, route.bodyLimit));
    // A body can be held back until after its sender has lost access.
    if (route.body && actor && !stillAllowed()) throw refusalOf(null, route.role) as ApiError;
    const outcome = await route.handle({ param, query, body, actor: actor ?? NOBODY, request, stillAllowed });
    return outcome instanceof Reply ? outcome : Reply.json(200, outcome);
  }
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
  const handler = new Handler(site);
  return (request, response) => {
    handler
      .answer(request)
      .catch((error: unknown) => handler.failure(error))
      .then((reply) => {
        site.log.debug(
          { method: request.method, path: request.url?.split('?')[0], status: reply.status },
          'request',
        );
        send(reply, request, response);
      })
      .catch((err: unknown) => {
        site.log.error({ err }, 'a reply failed');
        response.destroy();
      });
  };
}
