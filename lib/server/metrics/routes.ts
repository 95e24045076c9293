import type { Core } from '@/lib/server/core';
import { Reply, type Route, route } from '@/lib/server/http/route';
import { collect } from './collect';

export function metricRoutes(core: Core): Route[] {
  return [
    route({
      method: 'GET',
      path: '/metrics',
      summary: 'Metrics for Prometheus',
      role: 'viewer',
      reply: ['text/plain'],
      async handle() {
        const registry = collect(core);
        return new Reply(200, await registry.metrics(), { 'content-type': registry.contentType });
      },
    }),
  ];
}
