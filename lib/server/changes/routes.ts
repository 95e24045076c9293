import type { Action } from '@/lib/drivers/driver';
import { type Result, actionRequestSchema, changeRequestSchema, resultsSchema } from '@/lib/model/changes';
import type { Actor } from '@/lib/model/session';
import type { Settings, Target } from '@/lib/model/words';
import { assertMayChange } from '@/lib/server/access/permissions';
import type { Core } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import type { Poller } from '@/lib/server/fleet/poller';
import { Reply, type Route, route } from '@/lib/server/http/route';
import { type Addressed, pollersOf, targetsOf } from './address';
import { summarise } from './result';
import { changeTogether } from './together';

function reply(results: Result[]): Reply {
  const { status, body } = summarise(results);
  return Reply.json(status, body);
}

export function changeRoutes({ fleet, changes, actions, audit }: Core): Route[] {
  /** An attempt that fails here has reached no front end, but is an attempt all the same. */
  function address(
    actor: Actor,
    action: string,
    request: Addressed & { set?: Settings; reason?: string },
  ): [Poller[], Target[]] {
    try {
      const targets = targetsOf(request);
      const pollers = pollersOf(fleet, request, targets);
      for (const { state } of pollers) assertMayChange(actor, state);
      return [pollers, targets];
    } catch (error) {
      if (error instanceof ApiError) {
        const { frontend, reason, set: after } = request;
        audit.note({
          by: actor,
          action,
          outcome: 'refused',
          frontend,
          target: request,
          reason,
          after,
          message: error.message,
        });
      }
      throw error;
    }
  }

  return [
    route({
      method: 'POST',
      path: '/api/v1/changes',
      summary: 'Changes settings, and reads them back',
      role: 'operator',
      body: changeRequestSchema,
      reply: resultsSchema,
      async handle({ body, actor }) {
        const { set, expect, hold, force, reason } = body;
        if (Object.keys(set).length === 0)
          throw new ApiError(400, 'invalid', '"set" is empty. Name at least one setting.');
        const [pollers, targets] = address(actor, 'change', body);
        const edits = targets.map((target) => ({ target, set, expect, hold }));
        return reply(await changeTogether(changes, pollers, () => edits, { by: actor, force, reason }));
      },
    }),
    route({
      method: 'POST',
      path: '/api/v1/actions',
      summary: 'Resets counters, marks a member for recovery, or adds a member',
      role: 'operator',
      body: actionRequestSchema,
      reply: resultsSchema,
      async handle({ body, actor }) {
        const [pollers, targets] = address(actor, body.action, body);
        const action: Action =
          body.action === 'add' ? { action: 'add', url: body.url ?? '' } : { action: body.action };
        const options = { by: actor, reason: body.reason };
        return reply(
          (await Promise.all(pollers.map((poller) => actions.run(poller, targets, action, options)))).flat(),
        );
      },
    }),
  ];
}
