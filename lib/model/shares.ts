/** Where a balancer sends requests that carry no session, following each module's own choice. */
import type { Balancer, Member } from './state';
import type { Kind } from './words';

type Pool = Pick<Balancer, 'members' | 'stickySessionForce'>;

/** Whether a member's state lets it answer, whatever its activation. */
export type Answers = (member: Pick<Member, 'state'>) => boolean;

/** Apache's own view: it tries a recovering member with real requests. */
export const isTried: Answers = ({ state }) => state !== 'error' && state !== 'unknown';

/** The cautious view: a recovering member may still be dead, so it is no cover. */
export const isProven: Answers = ({ state }) => state === 'ok' || state === 'idle' || state === 'busy';

function lowest(members: Member[], rank: (member: Member) => number): Member[] {
  const least = members.reduce((min, member) => Math.min(min, rank(member)), Infinity);
  return members.filter((member) => rank(member) === least);
}

function jkNearest(members: Member[], answers: Answers): Member[] {
  const usable = members.filter((member) => member.activation === 'active' && answers(member));
  return lowest(usable, (member) => member.distance ?? 0);
}

/** Who answers a session with this route, as in jk_lb_worker.c's find_bysession_route(). */
export function jkRouteTakers(pool: Pool, route: string, answers: Answers): Member[] {
  const keepsSessions = (member: Member): boolean => member.activation !== 'stopped' && answers(member);
  const byRoute = (wanted: string): Member | undefined =>
    pool.members.find((member) => member.route === wanted);
  const inDomain = (domain: string): Member[] =>
    jkNearest(
      pool.members.filter((member) => member.domain === domain),
      answers,
    );

  const owner = byRoute(route);
  if (!owner) return inDomain(route);
  if (keepsSessions(owner)) return [owner];
  if (pool.stickySessionForce) return [];
  if (owner.redirect)
    return [byRoute(owner.redirect)].filter((heir) => heir !== undefined).filter(keepsSessions);
  return owner.domain ? inDomain(owner.domain) : [];
}

/** find_best_worker(): the nearest active members, or else the first redirect, which may be a draining standby. */
function jkTakers(pool: Pool, answers: Answers): Member[] {
  const nearest = jkNearest(pool.members, answers);
  if (nearest.length > 0) return nearest;
  const redirect = pool.members.find((member) => member.redirect)?.redirect;
  return redirect ? jkRouteTakers(pool, redirect, answers) : [];
}

/** The same for mod_proxy_balancer's find_route_worker(), which follows redirects as far as they lead. */
export function proxyRouteTakers({ members }: Pool, route: string, answers: Answers): Member[] {
  const seen = new Set<string>();
  for (let wanted = route; wanted && !seen.has(wanted);) {
    seen.add(wanted);
    const owners = members.filter((member) => member.route === wanted);
    const taker = owners.find((member) => member.activation !== 'stopped' && answers(member));
    if (taker) return [taker];
    wanted = owners.find((member) => member.redirect)?.redirect ?? '';
  }
  return [];
}

/** proxy_balancer_get_best_worker(): set by set; one spare for each member that is out; standbys last. */
function proxyTakers({ members }: Pool, answers: Answers): Member[] {
  const usable = (member: Member): boolean => member.activation === 'active' && answers(member);
  const first = lowest(members.filter(usable), (member) => member.lbset ?? 0)[0];
  if (!first) return [];
  const set = members.filter((member) => member.lbset === first.lbset);
  const regulars = set.filter((member) => !member.hotSpare && !member.hotStandby);
  const serving = regulars.filter(usable);
  const spares = set
    .filter((member) => member.hotSpare && usable(member))
    .slice(0, regulars.length - serving.length);
  if (serving.length + spares.length > 0) return [...serving, ...spares];
  const standbys = set.filter((member) => member.hotStandby && !member.hotSpare && usable(member));
  if (standbys.length > 0) return standbys;
  return proxyTakers({ members: members.filter((member) => member.lbset !== first.lbset) }, answers);
}

/** Splits traffic over `takers` by lbfactor: a fraction for each member's name. */
function splitByFactor(takers: Member[]): Map<string, number> {
  const total = takers.reduce((sum, member) => sum + member.lbfactor, 0);
  const shares = new Map<string, number>();
  for (const { name, lbfactor } of takers) shares.set(name, total > 0 ? lbfactor / total : 1 / takers.length);
  return shares;
}

/** The members that get new traffic. */
export function takersOf(kind: Kind, pool: Pool, answers: Answers = isTried): Member[] {
  return kind === 'jk' ? jkTakers(pool, answers) : proxyTakers(pool, answers);
}

/** The share of new traffic that each member is asked to take. Members that get none are left out. */
export function newTrafficShares(kind: Kind, pool: Pool, answers: Answers = isTried): Map<string, number> {
  return splitByFactor(takersOf(kind, pool, answers));
}
