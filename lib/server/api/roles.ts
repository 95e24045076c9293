import type { Role } from '@/lib/model/constants';
import { roleDenial } from '@/lib/model/permissions';
import type { Actor } from '@/lib/model/session';
import { ApiError } from '@/lib/server/base/errors';

export function unauthenticated(): ApiError {
  const message = 'Sign in first, or send a valid API token; the command line takes it from STEELYARD_TOKEN.';
  return new ApiError(401, 'unauthenticated', message, { 'www-authenticate': 'Bearer' });
}

/** Why this caller may not use what needs `role`, if it may not. */
export function roleRefusal(actor: Actor | null, role: Role | 'anyone'): ApiError | undefined {
  if (role === 'anyone') return undefined;
  if (!actor) return unauthenticated();
  const denial = roleDenial(actor, role);
  return denial ? new ApiError(403, 'forbidden', denial) : undefined;
}
