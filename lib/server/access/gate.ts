/** Decides whether a request is heard at all, and whose it is. */
import type { IncomingMessage } from 'node:http';
import { userInfo } from 'node:os';
import type { Actor } from '@/lib/model/session';
import { isLoopback } from '@/lib/model/topology';
import { ApiError } from '@/lib/server/errors';

export interface Gate {
  /** Throws an ApiError for a request that must not be served, whoever sent it. */
  admit(request: IncomingMessage): void;
  identify(request: IncomingMessage): Actor | null;
}

function accountName(): string {
  try {
    return userInfo().username;
  } catch {
    return 'local';
  }
}

export function localGate(): Gate {
  const actor: Actor = { name: accountName(), role: 'admin', groups: null, via: 'local' };
  return {
    admit({ headers, method }) {
      const host = headers.host ?? '';
      // A page on another site can point its own name at 127.0.0.1, but cannot change the Host that it sends.
      if (!isLoopback(host.replace(/:\d+$/, '').replace(/^\[|\]$/g, ''))) {
        throw new ApiError(
          403,
          'unknown_host',
          'Steelyard does not answer to this host name. Open it as localhost or 127.0.0.1.',
        );
      }
      // A reverse proxy on this machine would make everybody look local.
      if (Object.keys(headers).some((name) => /^(forwarded|via|x-real-ip|x-forwarded-.*)$/.test(name))) {
        throw new ApiError(
          403,
          'proxied',
          'Steelyard has no sign-in, so it does not answer through a proxy. Use an SSH tunnel.',
        );
      }
      if (method === 'GET' || method === 'HEAD') return;
      const crossSite = !['same-origin', 'none', undefined].includes(headers['sec-fetch-site']);
      if (crossSite || (headers.origin !== undefined && headers.origin !== `http://${host}`)) {
        throw new ApiError(403, 'cross_origin', 'A page on another site may not change anything here.');
      }
    },
    identify: () => actor,
  };
}
