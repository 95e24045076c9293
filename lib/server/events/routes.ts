import { eventsQuerySchema, eventsSchema } from '@/lib/model/events';
import type { Fleet } from '@/lib/server/fleet/fleet';
import { type Route, route } from '@/lib/server/http/route';
import type { Timeline } from './timeline';

export function eventRoutes(fleet: Fleet, timeline: Timeline): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/events',
      summary: 'What happened, in plain words, newest first',
      role: 'viewer',
      query: eventsQuerySchema,
      reply: eventsSchema,
      handle: ({ query }) =>
        timeline.list(
          query,
          (query.frontend ?? query.group) ? fleet.select(query).map(({ name }) => name) : undefined,
        ),
    }),
  ];
}
