/** The middleware that every request passes first: security headers, the gate, and the means to check a role. */
import type { IncomingMessage } from 'node:http';
import type { MiddlewareHandler } from 'hono';
import type { Actor } from '@/lib/model/session';
import type { ConfigSource } from '@/lib/server/base/config/source';
import type { Audit } from '@/lib/server/control/audit/audit';
import type { Gate } from './gate';
import { Limiter } from './limiter';
import { roleRefusal } from './roles';
import type { Env, RouteAccess } from './route';

const ANONYMOUS_LIMIT = { burst: 100, perSecond: 10 };

const HEADERS = new Map([
  ['cache-control', 'no-store'],
  ['content-security-policy', "default-src 'none'; frame-ancestors 'none'"],
  ['cross-origin-resource-policy', 'same-origin'],
  ['x-content-type-options', 'nosniff'],
  ['x-frame-options', 'DENY'],
  ['referrer-policy', 'same-origin'],
]);

export interface AccessDeps {
  gate: Gate;
  config: ConfigSource;
  audit: Audit;
}

export function accessMiddleware({ gate, config, audit }: AccessDeps): MiddlewareHandler<Env> {
  const limiter = new Limiter();

  /** Reads and writes are counted apart, so that a runaway dashboard cannot keep its owner from acting. */
  function limit(actor: Actor | null, request: IncomingMessage, writing: boolean): void {
    const perSecond = config.current.rateLimit;
    const key = JSON.stringify([gate.clientIp(request), actor?.name, actor?.via, writing]);
    limiter.take(key, actor ? { burst: 10 * perSecond, perSecond } : ANONYMOUS_LIMIT, 'requests');
  }

  function accessOf(request: IncomingMessage): RouteAccess {
    let actor: Actor | null = null;
    return {
      authorize(role, route) {
        actor = role === 'anyone' ? null : gate.identify(request);
        const writing = !route.startsWith('GET ');
        if (route !== 'GET /healthz') limit(actor, request, writing);
        const refusal = roleRefusal(actor, role);
        if (!refusal) return actor;
        if (actor && writing)
          audit.note({
            by: actor,
            action: 'request',
            outcome: 'refused',
            message: `${route}: ${refusal.message}`,
          });
        throw refusal;
      },
      stillAllowed() {
        try {
          const now = gate.identify(request);
          return now?.role === actor?.role && String(now?.groups) === String(actor?.groups);
        } catch {
          return false;
        }
      },
    };
  }

  return (c, next) => {
    // They are set on Node's own response, so that the stream, which writes there directly, has them too.
    c.env.outgoing.setHeaders(HEADERS);
    gate.admit(c.env.incoming);
    c.set('access', accessOf(c.env.incoming));
    return next();
  };
}
