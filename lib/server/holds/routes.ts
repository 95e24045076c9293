import { holdsSchema } from '@/lib/model/holds';
import { assertMayChange } from '@/lib/server/access/permissions';
import { inMaintenance } from '@/lib/server/changes/vet';
import type { Core } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import { type Route, route } from '@/lib/server/http/route';

export function holdRoutes({ holds, keeper, fleet, changes }: Core): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/holds',
      summary: 'The settings that Steelyard puts back when Apache forgets them',
      role: 'viewer',
      reply: holdsSchema,
      handle: () => keeper.list(),
    }),
    route({
      method: 'DELETE',
      path: '/api/v1/holds/{id}',
      summary: 'Stops holding a setting, and leaves Apache as it is',
      role: 'operator',
      reply: holdsSchema,
      handle({ param, actor }) {
        const hold = holds.all().find(({ id }) => id === param('id'));
        if (!hold)
          throw new ApiError(404, 'not_found', 'There is no such hold. It may have been released already.');
        assertMayChange(actor, fleet.require(hold.frontend).state);
        const refusal = inMaintenance(hold.target, [hold.field], changes.reserved(hold.frontend));
        if (refusal) throw new ApiError(409, refusal.code, refusal.message);
        keeper.release(hold, actor);
        return keeper.list();
      },
    }),
  ];
}
