import { route, router, streamedReply } from '@/lib/server/api/route';
import type { Stream } from '@/lib/server/api/stream';
import { streamed } from '@/lib/server/api/streamed';
import { type MetricsDeps, collect } from '@/lib/server/watch/metrics/collect';
import { CONTENT_TYPE } from '@/lib/server/watch/metrics/exposition';

export interface MetricRouteDeps extends MetricsDeps {
  stream: Stream;
}

export function metricRoutes(deps: MetricRouteDeps) {
  return router().openapi(
    route({
      method: 'get',
      path: '/metrics',
      summary: 'Metrics for Prometheus',
      role: 'viewer',
      responses: streamedReply('text/plain'),
    }),
    async (c) =>
      streamed(c, await c.var.access.run(collect(deps, deps.stream.viewers)), {
        'content-type': CONTENT_TYPE,
      }),
  );
}
