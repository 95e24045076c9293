/** The OpenAPI document, from the same table and schemas that route and check requests. */
import { z } from 'zod';
import { problemSchema } from '@/lib/model/state';
import { COOKIE } from '@/lib/server/access/gate';
import { type Route, route } from './route';

function jsonSchema(schema: z.ZodType, io: 'input' | 'output'): z.core.JSONSchema.BaseSchema {
  const { $schema, ...rest } = z.toJSONSchema(schema, {
    io,
    // Replies may gain keys in a later release, which must not fail a generated client.
    override: ({ jsonSchema: part }) =>
      void (io === 'output' && part.additionalProperties === false && delete part.additionalProperties),
  });
  return rest;
}

const json = (schema: object): object => ({ 'application/json': { schema } });

function operation({ method, path, summary, role, query, body, reply }: Route): object {
  const { properties = {}, required = [] } = query ? jsonSchema(query, 'input') : {};
  const words =
    path
      .replace('/api/v1', '')
      .replace('{', 'by/')
      .match(/[a-z]+/g) ?? [];
  return {
    operationId:
      method.toLowerCase() + words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(''),
    summary,
    'x-role': role,
    ...(role === 'anyone' && { security: [] }),
    parameters: [
      ...[...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
        name,
        in: 'path',
        required: true,
        schema: { type: 'string' },
      })),
      ...Object.entries(properties).map(([name, schema]) => ({
        name,
        in: 'query',
        required: required.includes(name),
        schema,
      })),
    ],
    ...(body && {
      requestBody: { required: !body.safeParse({}).success, content: json(jsonSchema(body, 'input')) },
    }),
    responses: {
      '2XX': {
        description: 'Success. 202 means that part of it is not confirmed yet.',
        content: Array.isArray(reply)
          ? Object.fromEntries(reply.map((type) => [type, {}]))
          : json(jsonSchema(reply, 'output')),
      },
      default: {
        description: 'The message names the cause.',
        content: json({ $ref: '#/components/schemas/Error' }),
      },
    },
  };
}

/** `routes` is read when the document is asked for, so it can include this route. */
export function openApiRoute(routes: readonly Route[], basePath: string, version: string): Route {
  return route({
    method: 'GET',
    path: '/api/v1/openapi.json',
    summary: 'This document',
    role: 'viewer',
    reply: z.looseObject({ openapi: z.string() }),
    handle() {
      const paths: Record<string, object> = {};
      for (const one of routes)
        paths[one.path] = { ...paths[one.path], [one.method.toLowerCase()]: operation(one) };
      return {
        openapi: '3.1.0',
        info: { title: 'Steelyard', version, license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
        servers: [{ url: basePath || '/' }],
        security: [{ token: [] }, { session: [] }],
        paths,
        components: {
          schemas: { Error: jsonSchema(z.object({ error: problemSchema }), 'output') },
          securitySchemes: {
            token: { type: 'http', scheme: 'bearer' },
            session: { type: 'apiKey', in: 'cookie', name: COOKIE },
          },
        },
      };
    },
  });
}
