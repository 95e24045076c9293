import { historyQuerySchema, historySchema } from '@/lib/model/history';
import type { Fleet } from '@/lib/server/fleet/fleet';
import { type Route, route } from '@/lib/server/http/route';
import { queryHistory } from './query';
import type { Recorder } from './recorder';

export function historyRoutes(fleet: Fleet, recorder: Recorder): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/history',
      summary: 'A balancer’s traffic and ratings over time, by member',
      role: 'viewer',
      query: historyQuerySchema,
      reply: historySchema,
      handle({ query }) {
        const frontends = fleet.select(query);
        const history = queryHistory(recorder, frontends, query);
        for (const line of history.series) {
          const refs = frontends.map(({ name }) => ({
            frontend: name,
            balancer: query.balancer,
            member: line.member,
          }));
          line.node = refs.map((ref) => fleet.nodeOf(ref)).find(Boolean);
        }
        return history;
      },
    }),
  ];
}
