import { dirname, resolve } from 'node:path';
import {
  type ConnectRequest,
  configStatusSchema,
  connectRequestSchema,
  findingSchema,
  savedSchema,
} from '@/lib/model/connect';
import { parseFrontend } from '@/lib/server/config/parse';
import { saveFrontend } from '@/lib/server/config/save';
import { type FrontendConfig, placeOf } from '@/lib/server/config/schema';
import type { Core } from '@/lib/server/core';
import { ApiError, SetupError } from '@/lib/server/errors';
import { readOnce } from '@/lib/server/fleet/read-once';
import { type Route, route } from '@/lib/server/http/route';
import { findingOf } from './finding';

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

export function connectRoutes({ config, audit }: Core): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/config',
      summary: 'Which config file is in use, and whether its latest edit was taken',
      role: 'viewer',
      reply: configStatusSchema,
      handle: () => config.status,
    }),
    route({
      method: 'POST',
      path: '/api/v1/connect/check',
      summary: 'Tries a control URL, and says what was found or why not',
      role: 'admin',
      body: connectRequestSchema,
      reply: findingSchema,
      handle: async ({ body }) => findingOf(await readOnce(describe(body, config.file).frontend)),
    }),
    route({
      method: 'POST',
      path: '/api/v1/connect',
      summary: 'Adds a front end to the config file',
      role: 'admin',
      body: connectRequestSchema,
      reply: savedSchema,
      handle({ body, actor }) {
        const { entry, frontend } = describe(body, config.file);
        const { name, endpoint } = frontend;
        const twin = config.saved.find(
          (saved) => saved.name === name || placeOf(saved) === placeOf(frontend),
        );
        if (twin) {
          const clash =
            placeOf(twin) === placeOf(frontend)
              ? `This URL is already connected, as ${twin.name}.`
              : `The name ${name} is taken. Choose another.`;
          throw new ApiError(409, 'conflict', clash);
        }
        orRefuse(409, 'bad_config', () => saveFrontend(config.file, entry));
        audit.note({
          by: actor,
          action: 'connect',
          outcome: 'done',
          frontend: name,
          after: { url: endpoint.url },
        });
        config.reload();
        return { name, file: config.file };
      },
    }),
  ];
}
