/** The identity that a trusted reverse proxy asserts. */
import type { IncomingMessage } from 'node:http';
import { isIPv6 } from 'node:net';
import { ROLES } from '@/lib/model/constants';
import type { Actor } from '@/lib/model/session';
import { sameSecret } from '@/lib/server/accounts/secrets';
import type { ProxyConfig } from '@/lib/server/base/config/auth';
import { ApiError } from '@/lib/server/base/errors';

export function comesFrom(
  { from }: ProxyConfig,
  { socket: { remoteAddress = '' } }: IncomingMessage,
): boolean {
  return from.check(remoteAddress, isIPv6(remoteAddress) ? 'ipv6' : 'ipv4');
}

/** A header that is sent twice may be a client's beside the proxy's, so it counts as absent. */
function single({ headersDistinct }: IncomingMessage, name: string): string {
  const [value = '', ...more] = headersDistinct[name.toLowerCase()] ?? [];
  // mod_headers writes "(null)" for a variable that is not set.
  return more.length > 0 || value === '(null)' ? '' : Buffer.from(value, 'latin1').toString().trim();
}

/** The address alone is not enough: anybody with an account on the proxy's machine has that. */
export function assertedBy(proxy: ProxyConfig, request: IncomingMessage): Actor | null {
  const name = single(request, proxy.userHeader);
  if (
    !name ||
    !comesFrom(proxy, request) ||
    !sameSecret(single(request, 'x-steelyard-proxy-secret'), proxy.secret)
  )
    return null;
  const listed = proxy.groupsHeader ? single(request, proxy.groupsHeader) : '';
  // LDAP's names have commas in them, and Apache puts semicolons between those.
  const groups = listed.split(listed.includes('=') ? ';' : /[,;]/).map((group) => group.trim());
  const grants = proxy.roles.filter(
    (rule) => rule.user === name || rule.user === '*' || (rule.group && groups.includes(rule.group)),
  );
  const role = ROLES.findLast((one) => grants.some((grant) => grant.role === one));
  if (!role)
    throw new ApiError(
      403,
      'forbidden',
      `${name} has no role here. Ask an admin for one under auth.proxy.roles.`,
    );
  const limits = grants.filter((grant) => grant.role === role).map((grant) => grant.groups);
  return {
    name,
    role,
    groups: limits.includes(undefined) ? null : [...new Set(limits.flatMap((limit) => limit ?? []))],
    via: 'proxy',
  };
}
