import { Readable } from 'node:stream';
import type { Core } from '@/lib/server/core';
import { Reply, type Route, route } from '@/lib/server/http/route';
import { collect } from './collect';
import { CONTENT_TYPE } from './exposition';

export function metricRoutes(core: Core): Route[] {
  return [
    route({
      method: 'GET',
      path: '/metrics',
      summary: 'Metrics for Prometheus',
      role: 'viewer',
      reply: ['text/plain'],
      handle: () => new Reply(200, Readable.from(collect(core)), { 'content-type': CONTENT_TYPE }),
    }),
  ];
}
