/** Where a balancer sends requests that carry no session, following each module's own choice. */
import type { Kind } from './constants';
import { KINDS } from './kinds';
import type { CanAnswer, Candidates } from './kinds/spec';
import type { Member } from './state';

/** Apache's own view: it tries a recovering member with real requests. */
export const isTried: CanAnswer = ({ state }) => state !== 'error' && state !== 'unknown';

/** The cautious view: a recovering member may still be dead, so it is no cover. */
export const isProven = ({ state }: Pick<Member, 'state'>): boolean =>
  state === 'ok' || state === 'idle' || state === 'busy';

/** Splits traffic over `takers` by lbfactor: a fraction for each member's name. */
function splitByFactor(takers: Member[]): Map<string, number> {
  const total = takers.reduce((sum, member) => sum + member.lbfactor, 0);
  const shares = new Map<string, number>();
  for (const { name, lbfactor } of takers) shares.set(name, total > 0 ? lbfactor / total : 1 / takers.length);
  return shares;
}

/** The members that get new traffic. */
export function takersOf(kind: Kind, balancer: Candidates, canAnswer: CanAnswer = isTried): Member[] {
  return KINDS[kind].takers(balancer, canAnswer);
}

/** The share of new traffic that each member is asked to take. Members that get none are left out. */
export function newTrafficShares(
  kind: Kind,
  balancer: Candidates,
  canAnswer: CanAnswer = isTried,
): Map<string, number> {
  return splitByFactor(takersOf(kind, balancer, canAnswer));
}
