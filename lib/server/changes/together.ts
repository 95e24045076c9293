/** A change to several front ends: refused as a whole, or carried out on each without waiting for the others. */
import type { Result } from '@/lib/model/changes';
import type { Problem } from '@/lib/model/state';
import type { Poller } from '@/lib/server/fleet/poller';
import type { ChangeOptions, ChangePath, Plan } from './path';
import { refusesAll } from './vet';

/** Why the change must not begin on any of these front ends, if there is a reason. */
async function refusal(
  path: ChangePath,
  pollers: Poller[],
  plan: Plan,
  options: ChangeOptions,
): Promise<Problem | undefined> {
  const on = ({ state }: Poller): Problem | undefined =>
    path
      .vet(state, plan(state), options)
      .map(({ error }) => error)
      .find(refusesAll);
  const doubtful = pollers.filter(on);
  // The last poll may be a second old, which is no ground for refusing.
  await Promise.all(doubtful.filter(({ state }) => state.reachable).map((poller) => poller.refresh()));
  return doubtful.map(on).find(Boolean);
}

/**
 * Each front end guards again when its turn comes. Racing requests join every queue in the same order,
 * so the same one wins everywhere.
 */
export async function changeTogether(
  path: ChangePath,
  pollers: Poller[],
  plan: Plan,
  options: ChangeOptions,
): Promise<Result[]> {
  const error = pollers.length > 1 ? await refusal(path, pollers, plan, options) : undefined;
  if (error) {
    return pollers.flatMap(({ state }) =>
      path.refuse(
        state.name,
        path.vet(state, plan(state), options).map((edit) => ({ ...edit, error })),
        options,
      ),
    );
  }
  return (await Promise.all(pollers.map((poller) => path.run(poller, plan, options)))).flat();
}
