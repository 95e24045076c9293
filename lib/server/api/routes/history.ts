import { historyQuerySchema, historySchema } from '@/lib/model/history';
import { jsonReply, route, router } from '@/lib/server/api/route';
import type { Fleet } from '@/lib/server/fleet/fleet';
import { queryHistory } from '@/lib/server/watch/history/query';
import type { HistoryRecorder } from '@/lib/server/watch/history/recorder';

export interface HistoryRouteDeps {
  fleet: Fleet;
  history: HistoryRecorder;
}

export function historyRoutes({ fleet, history }: HistoryRouteDeps) {
  return router().openapi(
    route({
      method: 'get',
      path: '/api/v1/history',
      summary: 'A balancer’s traffic and ratings over time, by member',
      role: 'viewer',
      request: { query: historyQuerySchema },
      responses: jsonReply(historySchema),
    }),
    (c) => {
      const query = c.req.valid('query');
      const frontends = fleet.select(query);
      const points = queryHistory(history, frontends, query);
      for (const line of points.series) {
        const refs = frontends.map(({ name }) => ({
          frontend: name,
          balancer: query.balancer,
          member: line.member,
        }));
        line.node = refs.map((ref) => fleet.nodeOf(ref)).find(Boolean);
      }
      return c.json(points, 200);
    },
  );
}
