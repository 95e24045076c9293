/** What every route is declared with. Routing, input checks, roles, OpenAPI and the typed client all follow from it. */
import { Readable } from 'node:stream';
import type { HttpBindings } from '@hono/node-server';
import { OpenAPIHono, type RouteConfig } from '@hono/zod-openapi';
import type { Context, MiddlewareHandler } from 'hono';
import { z } from 'zod';
import type { Role } from '@/lib/model/constants';
import type { Actor } from '@/lib/model/session';
import { problemSchema } from '@/lib/model/state';
import { invalidInput } from '@/lib/server/base/input';
import { checkUrl, readJson } from './input';
import { unauthenticated } from './roles';

export interface Env {
  Bindings: HttpBindings;
  Variables: {
    /** Set for every request, before any route runs. */
    access: RouteAccess;
    /** Who is asking. It is set on routes that need a role. */
    actor: Actor;
  };
}

export interface RouteAccess {
  /** Applies the rate limit and the role. Throws an ApiError; gives null on a route that is open to anyone. */
  authorize(role: Role | 'anyone', route: string): Actor | null;
  /** Whether the caller still has the role and groups that it had, for a request that lasts. */
  stillAllowed(): boolean;
}

export function router(): OpenAPIHono<Env> {
  return new OpenAPIHono<Env>({
    defaultHook(result) {
      if (!result.success) throw invalidInput(result.error, 'data' in result ? result.data : undefined);
    },
  });
}

export const errorSchema = z.object({ error: problemSchema }).meta({ id: 'Error' });

type Json<Schema> = { 'application/json': { schema: Schema } };
type Body<Schema> = { required: boolean; content: Json<Schema> };
type Responses<Content> = {
  '2XX': { description: string; content: Content };
  default: { description: string; content: Json<typeof errorSchema> };
};

/** A request without a body is checked as `{}`. */
export function jsonBody<Schema extends z.ZodType>(schema: Schema): Body<Schema> {
  return { required: !schema.safeParse({}).success, content: { 'application/json': { schema } } };
}

function responses<Content>(content: Content): Responses<Content> {
  return {
    '2XX': { description: 'Success. 202 means that part of it is not confirmed yet.', content },
    default: {
      description: 'The message names the cause.',
      content: { 'application/json': { schema: errorSchema } },
    },
  };
}

export function jsonReply<Schema extends z.ZodType>(schema: Schema): Responses<Json<Schema>> {
  return responses({ 'application/json': { schema } });
}

/** For a reply that is streamed, in one of these media types. */
export function streamedReply(...types: string[]): RouteConfig['responses'] {
  return responses(Object.fromEntries(types.map((type) => [type, {}]))) as RouteConfig['responses'];
}

export function streamed(c: Context, chunks: Iterable<string>, headers: Record<string, string>): Response {
  return c.body(Readable.toWeb(Readable.from(chunks, { objectMode: false })) as ReadableStream, 200, headers);
}

export const nameParam = z.object({ name: z.string() });

interface Definition extends RouteConfig {
  summary: string;
  /** The least role that may call it. */
  role: Role | 'anyone';
  /** In bytes, where the default does not suit. */
  maxBodyBytes?: number;
}

/** `get /api/v1/nodes/{name}` is `getNodesByName`. */
function operationId({ method, path }: Definition): string {
  const words =
    path
      .replace('/api/v1', '')
      .replace('{', 'by/')
      .match(/[a-z]+/g) ?? [];
  return method + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

export function route<const Path extends string, Route extends Definition & { path: Path }>(
  definition: Route,
): Pick<Route, keyof Route & ('method' | 'path' | 'request' | 'responses')> {
  const { role, maxBodyBytes, ...config } = definition;
  const authorize: MiddlewareHandler<Env> = (c, next) => {
    const actor = c.var.access.authorize(role, `${config.method.toUpperCase()} ${config.path}`);
    if (actor) c.set('actor', actor);
    return next();
  };
  // A body can be held back until after its sender has lost access.
  const authorizeAgain: MiddlewareHandler<Env> = (c, next) => {
    if (role !== 'anyone' && !c.var.access.stillAllowed()) throw unauthenticated();
    return next();
  };
  const described = {
    ...definition,
    role: undefined,
    maxBodyBytes: undefined,
    operationId: operationId(definition),
    'x-role': role,
    ...(role === 'anyone' && { security: [] }),
    middleware: [
      authorize,
      checkUrl,
      ...(config.request?.body ? [...readJson(maxBodyBytes), authorizeAgain] : []),
    ],
  };
  return described;
}
