/** Puts the server together, and takes it apart again. */
import { setImmediate } from 'node:timers/promises';
import { createAccess } from './access';
import { auditRoutes } from './audit/routes';
import { changeRoutes } from './changes/routes';
import type { ConfigSource } from './config/source';
import { connectRoutes } from './connect/routes';
import { type Core, type Feature, createCore } from './core';
import { fleetRoutes } from './fleet/routes';
import { holdRoutes } from './holds/routes';
import { createHandler } from './http/handler';
import { listen } from './http/listen';
import { openApiRoute } from './http/openapi';
import { Pages } from './http/pages';
import type { Route } from './http/route';
import type { Logger } from './log';
import { maintenanceRoutes } from './maintenance/routes';
import { metricRoutes } from './metrics/routes';
import { nodeRoutes } from './nodes/routes';
import { reviewRoutes } from './review/routes';
import { Store, lockDataDir } from './store/store';
import { streamRoutes } from './stream/routes';
import { createWatching } from './watching';

export interface AppOptions {
  config: ConfigSource;
  log: Logger;
  host: string;
  port: number;
  dataDir: string;
  /** Empty, or such as `/steelyard`. */
  basePath?: string;
  version?: string;
  /** Next's static export. Without it only the API is served. */
  pagesDir?: string;
  /** A feature from outside the server's own layer: the demo's controls. */
  extra?: (core: Core) => Feature;
}

export interface App {
  url: string;
  core: Core;
  routes: readonly Route[];
  /** Resolves when every front end has been tried once. */
  polled: Promise<void>;
  stop(): Promise<void>;
}

function createFeatures(core: Core): Feature[] {
  const routes = [
    fleetRoutes(core.fleet),
    streamRoutes(core.stream),
    changeRoutes(core),
    holdRoutes(core),
    nodeRoutes(core),
    maintenanceRoutes(core),
    auditRoutes(core.audit),
    connectRoutes(core),
    metricRoutes(core),
    reviewRoutes(core),
  ];
  return [{ routes: routes.flat() }, createWatching(core)];
}

export async function startApp(options: AppOptions): Promise<App> {
  const { config, log, host, basePath = '' } = options;
  const undo: (() => unknown)[] = [];
  async function stop(): Promise<void> {
    for (const step of undo.splice(0).reverse()) await step();
  }

  try {
    undo.push(lockDataDir(options.dataDir));
    const store = new Store(options.dataDir);
    undo.push(() => store.close());

    const core = createCore(config, store, log);
    const { fleet, audit, stream } = core;
    undo.push(
      () => audit.stop(),
      () => core.probes.stop(),
      () => core.tomcats.stop(),
    );
    undo.push(
      () => core.maintenance.stop(),
      () => stream.stop(),
    );
    const access = createAccess(core, host, basePath);
    const { server, origin } = await listen(host, options.port);
    undo.push(() => server.close().closeAllConnections());
    const features = [access, ...createFeatures(core), ...(options.extra ? [options.extra(core)] : [])];
    undo.push(...features.map((feature) => () => feature.stop?.()));
    // First to go: changes under way finish, are recorded and are answered while everything that they need is still there.
    undo.push(
      () => setImmediate(),
      () => fleet.stop(),
      () => core.maintenance.stop(),
      () => config.stop(),
    );

    const routes = features.flatMap((feature) => feature.routes);
    routes.push(openApiRoute(routes, basePath, options.version ?? '0'));
    const pages = new Pages(options.pagesDir, basePath);
    server.on('request', createHandler({ gate: access.gate, routes, pages, basePath, log, config, audit }));
    config.changed.on(() => void fleet.configure(config.current));
    config.watch();
    return { url: origin + basePath, core, routes, polled: fleet.configure(config.current), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
