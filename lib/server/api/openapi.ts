import type { OpenAPIHono } from '@hono/zod-openapi';
import { z } from 'zod';
import { COOKIE } from './gate';
import { type Env, jsonReply, route } from './route';

const license = { name: 'Apache-2.0', identifier: 'Apache-2.0' };

export function addOpenApiRoute(app: OpenAPIHono<Env>, basePath: string, version: string): void {
  const registry = app.openAPIRegistry;
  registry.registerComponent('securitySchemes', 'token', { type: 'http', scheme: 'bearer' });
  registry.registerComponent('securitySchemes', 'session', { type: 'apiKey', in: 'cookie', name: COOKIE });
  let document: { openapi: string } | undefined;
  app.openapi(
    route({
      method: 'get',
      path: '/api/v1/openapi.json',
      summary: 'This document',
      role: 'viewer',
      responses: jsonReply(z.looseObject({ openapi: z.string() })),
    }),
    (c) => {
      document ??= app.getOpenAPI31Document({
        openapi: '3.1.0',
        info: { title: 'Steelyard', version, license },
        servers: [{ url: basePath || '/' }],
        security: [{ token: [] }, { session: [] }],
      });
      return c.json(document, 200);
    },
  );
}
