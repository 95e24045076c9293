/** Decides whether a request may be served at all, and identifies its sender. */
import type { IncomingMessage } from 'node:http';
import { parse as parseCookie } from 'hono/utils/cookie';
import { isLoopback } from '@/lib/model/address';
import type { Actor } from '@/lib/model/session';
import { localActor } from '@/lib/server/accounts/local-actor';
import type { Tokens } from '@/lib/server/accounts/tokens';
import type { Users } from '@/lib/server/accounts/users';
import type { ConfigSource } from '@/lib/server/base/config/source';
import { ApiError } from '@/lib/server/base/errors';
import { actorFromProxy, isFromProxy } from './proxy-identity';

export const COOKIE = 'steelyard_session';
export const HOW_TO_SIGN_IN =
  'Set up sign-in first: run "steelyard user add NAME --role admin", or configure auth.proxy.';

export function sessionCookieOf({ headers }: IncomingMessage): string | undefined {
  return parseCookie(headers.cookie ?? '', COOKIE)[COOKIE];
}

/** A reverse proxy on this machine would make everybody look local. */
function looksProxied({ headers, httpVersion, url }: IncomingMessage): boolean {
  if (Object.keys(headers).some((name) => /^(forwarded|via|x-real-ip|x-forwarded-.*)$/.test(name)))
    return true;
  // A proxy that adds no header can still be detected: nginx speaks HTTP/1.0 by default, and a browser's
  // Referer names another host than the Host header.
  if (httpVersion === '1.0' && url !== '/healthz') return true;
  return (
    headers['sec-fetch-site'] === 'same-origin' &&
    headers.referer !== undefined &&
    URL.parse(headers.referer)?.host !== headers.host
  );
}

function admitLocally(request: IncomingMessage): void {
  if (looksProxied(request))
    throw new ApiError(
      403,
      'proxied',
      `Steelyard has no sign-in, so it does not answer through a proxy. ${HOW_TO_SIGN_IN}`,
    );
  // A page on another site can point its own name at 127.0.0.1, but cannot change the Host that it sends.
  if (!isLoopback((request.headers.host ?? '').replace(/:\d+$/, '').replace(/^\[|\]$/g, '')))
    throw new ApiError(
      403,
      'unknown_host',
      'Steelyard does not answer to this host name. Open it as localhost or 127.0.0.1.',
    );
}

export class Gate {
  readonly #local = localActor();
  #signInSeen = false;

  constructor(
    private readonly config: ConfigSource,
    private readonly users: Users,
    private readonly tokens: Tokens,
  ) {}

  /** Once sign-in is required, it stays required until a restart: losing the last user must not let everybody in. */
  get signInRequired(): boolean {
    return (this.#signInSeen ||= this.config.current.auth.proxy !== undefined || this.users.exist);
  }

  /** Throws an ApiError for a request that must not be served, whoever sent it. */
  admit(request: IncomingMessage): void {
    const { headers, method } = request;
    const { host, origin, 'sec-fetch-site': site } = headers;
    if (!this.signInRequired) admitLocally(request);
    if (method === 'GET' || method === 'HEAD') return;
    // A proxy may rewrite the Host header, but Sec-Fetch-Site comes from the browser itself.
    if (site === 'same-origin' && this.signInRequired) return;
    const ownHosts = [host, ...String(headers['x-forwarded-host'] ?? host).split(/, */)];
    const foreign = origin !== undefined && !ownHosts.includes(URL.parse(origin)?.host ?? 'null');
    if (foreign || !['same-origin', 'none', undefined].includes(site))
      throw new ApiError(403, 'cross_origin', 'A page on another site may not change anything here.');
  }

  identify(request: IncomingMessage): Actor | null {
    const token = /^Bearer +(sty_\S*)/i.exec(request.headers.authorization ?? '')?.[1];
    if (token !== undefined) return this.tokens.identify(token);
    if (!this.signInRequired) return this.#local;
    const { proxy } = this.config.current.auth;
    const session = sessionCookieOf(request);
    return (
      (session ? this.users.findBySession(session) : null) ?? (proxy ? actorFromProxy(proxy, request) : null)
    );
  }

  /**
   * The client's address, for rate limits and the audit log. Only the last X-Forwarded-For entry is used,
   * because the proxy wrote that one and the client could forge the others.
   */
  clientIp(request: IncomingMessage): string {
    const peer = request.socket.remoteAddress ?? '';
    const { proxy } = this.config.current.auth;
    const trusted = isLoopback(peer) || (proxy !== undefined && isFromProxy(proxy, request));
    return (
      (trusted && /[\da-f.:]{2,45}$/i.exec(String(request.headers['x-forwarded-for'] ?? ''))?.[0]) || peer
    );
  }
}
