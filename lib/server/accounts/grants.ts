import type { Grant } from '@/lib/model/accounts';
import { whyNotChange } from '@/lib/model/permissions';
import type { Actor } from '@/lib/model/session';
import type { Frontend } from '@/lib/model/state';
import type { Settings } from '@/lib/model/targets';
import { ApiError } from '@/lib/server/base/errors';

export function assertMayChange(actor: Actor, frontend: Pick<Frontend, 'name' | 'group'>): void {
  const refusal = whyNotChange(actor, frontend);
  if (refusal) throw new ApiError(403, 'forbidden', refusal);
}

/** Converts a grant to the form in which a database row stores it. */
export function storedGrant({ role, groups }: Grant): { role: string; groups: string } {
  if (groups && role !== 'operator')
    throw new ApiError(400, 'invalid', 'Only an operator can be limited to groups.');
  return { role, groups: JSON.stringify(groups) };
}

export function grantAsSettings({ role, groups }: Grant): Settings {
  return { role, groups: groups?.join(', ') ?? 'all' };
}

export type WithStoredGroups<T> = Omit<T, 'groups'> & { groups: string };

export function withGroups<T extends { groups: string }>(row: T): Omit<T, 'groups'> & Pick<Grant, 'groups'> {
  return { ...row, groups: JSON.parse(row.groups) as Grant['groups'] };
}
