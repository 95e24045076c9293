import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { route, router, streamedReply } from '@/lib/server/api/route';
import type { Stream } from '@/lib/server/api/stream';
import { ApiError } from '@/lib/server/base/errors';

const MAX_VIEWERS = 1000;

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  // These ask proxies in between neither to compress nor to buffer it.
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
};

export interface StreamRouteDeps {
  stream: Stream;
}

export function streamRoutes({ stream }: StreamRouteDeps) {
  return router().openapi(
    route({
      method: 'get',
      path: '/api/v1/stream',
      summary: 'Server-sent events: a snapshot of the state, then diffs',
      role: 'viewer',
      responses: streamedReply('text/event-stream'),
    }),
    (c) => {
      if (stream.viewers >= MAX_VIEWERS)
        throw new ApiError(
          503,
          'too_many_viewers',
          `The stream already has ${MAX_VIEWERS} viewers. Close some tabs.`,
        );
      if (c.req.method === 'HEAD') return c.body(null, 200, HEADERS);
      // The stream writes to Node's own response, since it must know how much each viewer has not read yet.
      stream.join(c.env.outgoing.writeHead(200, HEADERS), c.var.access.stillAllowed);
      return RESPONSE_ALREADY_SENT;
    },
  );
}
