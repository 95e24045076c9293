import { ApiError } from '@/lib/server/errors';
import { Reply, type Route, route } from '@/lib/server/http/route';
import type { Stream } from './stream';

const MOST_VIEWERS = 1000;

export function streamRoutes(stream: Stream): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/stream',
      summary: 'Server-sent events: a snapshot of the state, then diffs',
      role: 'viewer',
      reply: ['text/event-stream'],
      handle({ stillAllowed }) {
        if (stream.viewers >= MOST_VIEWERS)
          throw new ApiError(
            503,
            'too_many_viewers',
            `The stream already has ${MOST_VIEWERS} viewers. Close some tabs.`,
          );
        return new Reply(200, (response) => stream.join(response, stillAllowed), {
          'content-type': 'text/event-stream; charset=utf-8',
          // Asks proxies in between neither to compress nor to buffer it.
          'cache-control': 'no-store, no-transform',
          'x-accel-buffering': 'no',
        });
      },
    }),
  ];
}
