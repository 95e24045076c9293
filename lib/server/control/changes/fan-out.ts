/** A change to several front ends: refused as a whole, or carried out on each without waiting for the others. */
import type { Result } from '@/lib/model/changes';
import type { Problem } from '@/lib/model/state';
import type { Poller } from '@/lib/server/fleet/poller';
import type { ChangeOptions, ChangePipeline, Plan } from './pipeline';
import { refusesAll } from './validate';

/** Why the change must not begin on any of these front ends, if there is a reason. */
async function refusal(
  pipeline: ChangePipeline,
  pollers: Poller[],
  plan: Plan,
  options: ChangeOptions,
): Promise<Problem | undefined> {
  const on = ({ state }: Poller): Problem | undefined =>
    pipeline
      .validate(state, plan(state), options)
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
export async function fanOutChange(
  pipeline: ChangePipeline,
  pollers: Poller[],
  plan: Plan,
  options: ChangeOptions,
): Promise<Result[]> {
  const error = pollers.length > 1 ? await refusal(pipeline, pollers, plan, options) : undefined;
  if (error) {
    return pollers.flatMap(({ state }) =>
      pipeline.refuse(
        state.name,
        pipeline.validate(state, plan(state), options).map((edit) => ({ ...edit, error })),
        options,
      ),
    );
  }
  return (await Promise.all(pollers.map((poller) => pipeline.run(poller, plan, options)))).flat();
}
