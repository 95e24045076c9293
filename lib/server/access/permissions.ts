import type { Actor } from '@/lib/model/session';
import type { Frontend } from '@/lib/model/state';
import { ROLES, type Role } from '@/lib/model/words';
import { ApiError } from '@/lib/server/errors';

export function hasRole(actor: Actor, role: Role): boolean {
  return ROLES.indexOf(actor.role) >= ROLES.indexOf(role);
}

/** An operator who is limited to groups may change only the front ends in them. */
export function mayChange({ groups }: Pick<Actor, 'groups'>, { group }: Pick<Frontend, 'group'>): boolean {
  return groups === null || (group !== null && groups.includes(group));
}

export function assertMayChange(actor: Actor, frontend: Pick<Frontend, 'name' | 'group'>): void {
  if (mayChange(actor, frontend)) return;
  throw new ApiError(
    403,
    'forbidden',
    `${actor.name} may change only ${actor.groups?.join(', ')}, which ${frontend.name} is not in.`,
  );
}
