/** Works out which front ends and targets a request means. */
import type { Selector } from '@/lib/model/changes';
import { findBalancer, locate } from '@/lib/model/locate';
import type { Frontend } from '@/lib/model/state';
import type { Target } from '@/lib/model/targets';
import { ApiError } from '@/lib/server/base/errors';
import type { Fleet } from '@/lib/server/fleet/fleet';
import type { Poller } from '@/lib/server/fleet/poller';

const invalid = (message: string): ApiError => new ApiError(400, 'invalid', message);

export function targetsOf({ balancer, member, members, worker }: Selector): Target[] {
  if (worker !== undefined) {
    if ((balancer ?? member ?? members) !== undefined)
      throw invalid('Give either "worker" or "balancer", not both.');
    return [{ worker }];
  }
  if (balancer === undefined) throw invalid('Give "balancer", or "worker" for a standalone AJP worker.');
  if (member !== undefined && members) throw invalid('Give either "member" or "members", not both.');
  return [...new Set(members ?? [member])].map((name) =>
    name === undefined ? { balancer } : { balancer, member: name },
  );
}

export function pollersOf(fleet: Fleet, request: Selector, targets: Target[]): Poller[] {
  const { frontend, group, kind } = request;
  if ((frontend === undefined) === (group === undefined)) throw invalid('Give either "frontend" or "group".');
  if (frontend !== undefined) return [fleet.require(frontend)];

  const inGroup = fleet.select({ group, kind }).map(({ name }) => fleet.require(name));
  const hasTarget = (state: Frontend): boolean => targets.some((target) => locate(state, target));
  const kinds = new Set(inGroup.filter(({ state }) => hasTarget(state)).map(({ state }) => state.kind));
  // A front end that has never answered may have the balancer too, so it is included and gets a result of its
  // own.
  const selected = inGroup.filter(
    ({ state }) =>
      state.kind === null ||
      hasTarget(state) ||
      (findBalancer(state, request.balancer) && (kinds.size === 0 || kinds.has(state.kind))),
  );
  if (selected.length > 0) return selected;
  throw new ApiError(
    404,
    'not_found',
    `No front end of ${group} has "${request.balancer ?? request.worker}". GET /api/v1/state lists the names.`,
  );
}
