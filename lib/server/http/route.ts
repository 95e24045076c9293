/** One entry of the API's route table, from which routing, validation, roles and the OpenAPI document all derive. */
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { z } from 'zod';
import type { Actor } from '@/lib/model/session';
import type { Role } from '@/lib/model/words';

/** For a status other than 200, headers, or a body that is not JSON. */
export class Reply {
  constructor(
    readonly status: number,
    /** A function takes the response over, once its head has been written. */
    readonly body: string | Buffer | Readable | ((response: ServerResponse) => void),
    readonly headers: OutgoingHttpHeaders = {},
  ) {}

  static json(status: number, body: unknown, headers: OutgoingHttpHeaders = {}): Reply {
    return new Reply(status, JSON.stringify(body), {
      'content-type': 'application/json; charset=utf-8',
      ...headers,
    });
  }
}

export interface Call<Body, Query> {
  /** A `{name}` part of the path, decoded. */
  param: (name: string) => string;
  query: Query;
  body: Body;
  actor: Actor;
  request: IncomingMessage;
  /** Asks again whether this caller may use this route, for a reply that stays open. */
  stillAllowed: () => boolean;
}

export interface Route<Body = unknown, Query = unknown, Out = unknown> {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** Such as `/api/v1/nodes/{name}/maintenance`. */
  path: string;
  summary: string;
  /** The least role that may call it. */
  role: Role | 'anyone';
  query?: z.ZodType<Query>;
  /** A request without a body is checked as `{}`. */
  body?: z.ZodType<Body>;
  /** In bytes, where the default is too small. */
  bodyLimit?: number;
  /** The schema of a JSON reply, or else its media types. */
  reply: z.ZodType<Out> | string[];
  /** Fails with an ApiError. */
  handle(call: Call<Body, Query>): NoInfer<Out> | Reply | Promise<NoInfer<Out> | Reply>;
}

export function route<Body = undefined, Query = undefined, Out = never>(
  definition: Route<Body, Query, Out>,
): Route {
  return definition;
}
