import { dirname, resolve } from 'node:path';
import {
  type ConnectRequest,
  checkResultSchema,
  configStatusSchema,
  connectRequestSchema,
  savedSchema,
} from '@/lib/model/connect';
import { jsonBody, jsonReply, route, router } from '@/lib/server/api/route';
import { parseFrontend } from '@/lib/server/base/config/parse';
import { saveFrontend } from '@/lib/server/base/config/save';
import { type FrontendConfig, endpointKeyOf } from '@/lib/server/base/config/schema';
import type { ConfigSource } from '@/lib/server/base/config/source';
import { ApiError, SetupError } from '@/lib/server/base/errors';
import type { Audit } from '@/lib/server/control/audit/audit';
import { checkResultOf } from '@/lib/server/fleet/check';
import type { ConfigWarnings } from '@/lib/server/fleet/config-warnings';
import { readOnce } from '@/lib/server/fleet/read-once';

function orRefuse<T>(status: number, code: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof SetupError ? new ApiError(status, code, error.message) : error;
  }
}

/** The request as an entry of the config file, and what that entry means. */
function describe(request: ConnectRequest, file: string): { entry: object; frontend: FrontendConfig } {
  const { name, group, hostHeader, readOnly, tls = {} } = request;
  const path = (given: string | undefined): string | undefined => given && resolve(dirname(file), given);
  const tlsKeys = {
    ca: path(tls.ca),
    cert: path(tls.cert),
    key: path(tls.key),
    verify: tls.verify === false ? 'false' : undefined,
  };
  const rest = {
    hostHeader,
    readOnly: readOnly ? 'true' : undefined,
    tls: Object.values(tlsKeys).some(Boolean) ? tlsKeys : undefined,
  };
  const frontend = orRefuse(400, 'invalid', () => parseFrontend({ ...request, ...rest }));
  const { url, username, password } = frontend.endpoint;
  return { entry: { name, url, group, username, password, ...rest }, frontend };
}

export interface ConnectRouteDeps {
  config: ConfigSource;
  configWarnings: ConfigWarnings;
  audit: Audit;
}

export function connectRoutes({ config, configWarnings, audit }: ConnectRouteDeps) {
  return router()
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/config',
        summary: 'Which config file is in use, and whether its latest edit was taken',
        role: 'viewer',
        responses: jsonReply(configStatusSchema),
      }),
      (c) => c.json({ ...config.status, warnings: configWarnings.current }, 200),
    )
    .openapi(
      route({
        method: 'post',
        path: '/api/v1/connect/check',
        summary: 'Tries a control URL, and says what was found or why not',
        role: 'admin',
        request: { body: jsonBody(connectRequestSchema) },
        responses: jsonReply(checkResultSchema),
      }),
      async (c) =>
        c.json(checkResultOf(await readOnce(describe(c.req.valid('json'), config.file).frontend)), 200),
    )
    .openapi(
      route({
        method: 'post',
        path: '/api/v1/connect',
        summary: 'Adds a front end to the config file',
        role: 'admin',
        request: { body: jsonBody(connectRequestSchema) },
        responses: jsonReply(savedSchema),
      }),
      (c) => {
        const { entry, frontend } = describe(c.req.valid('json'), config.file);
        const { name, endpoint } = frontend;
        const existing = config.saved.find(
          (saved) => saved.name === name || endpointKeyOf(saved) === endpointKeyOf(frontend),
        );
        if (existing) {
          const clash =
            endpointKeyOf(existing) === endpointKeyOf(frontend)
              ? `This URL is already connected, as ${existing.name}.`
              : `The name ${name} is taken. Choose another.`;
          throw new ApiError(409, 'conflict', clash);
        }
        orRefuse(409, 'bad_config', () => saveFrontend(config.file, entry));
        audit.note({
          by: c.var.actor,
          action: 'connect',
          outcome: 'done',
          frontend: name,
          after: { url: endpoint.url },
        });
        config.reload();
        return c.json({ name, file: config.file }, 200);
      },
    );
}
