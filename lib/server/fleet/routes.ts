import { z } from 'zod';
import { DriverError } from '@/lib/drivers/driver';
import { startupSchema } from '@/lib/model/connect';
import { stateSchema } from '@/lib/model/state';
import { ApiError } from '@/lib/server/errors';
import { type Route, route } from '@/lib/server/http/route';
import type { Fleet } from './fleet';

export function fleetRoutes(fleet: Fleet): Route[] {
  return [
    route({
      method: 'GET',
      path: '/healthz',
      summary: 'Whether Steelyard itself is alive, whatever its front ends are doing',
      role: 'anyone',
      reply: z.object({ status: z.literal('ok') }),
      handle: () => ({ status: 'ok' as const }),
    }),
    route({
      method: 'GET',
      path: '/api/v1/state',
      summary: 'Every front end, balancer and member, as last read',
      role: 'viewer',
      reply: stateSchema,
      handle: () => fleet.state,
    }),
    route({
      method: 'GET',
      path: '/api/v1/frontends/{name}/startup',
      summary: "mod_jk's startup configuration, with secrets masked",
      role: 'viewer',
      reply: startupSchema,
      async handle({ param }) {
        const entries = await fleet
          .require(param('name'))
          .startup()
          .catch((error: unknown) => {
            throw error instanceof DriverError ? new ApiError(502, error.code, error.message) : error;
          });
        if (!entries)
          throw new ApiError(
            404,
            'not_found',
            'Only mod_jk shows its startup configuration; balancer-manager does not.',
          );
        return { entries };
      },
    }),
  ];
}
