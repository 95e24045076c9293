import { Reply, type Route, route } from '@/lib/server/http/route';
import type { Stream } from './stream';

export function streamRoutes(stream: Stream): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/stream',
      summary: 'Server-sent events: a snapshot of the state, then diffs',
      role: 'viewer',
      reply: ['text/event-stream'],
      handle: ({ stillAllowed }) =>
        new Reply(200, (response) => stream.join(response, stillAllowed), {
          'content-type': 'text/event-stream; charset=utf-8',
          // Asks proxies in between neither to compress nor to buffer it.
          'cache-control': 'no-store, no-transform',
          'x-accel-buffering': 'no',
        }),
    }),
  ];
}
