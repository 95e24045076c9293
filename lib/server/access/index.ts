import { isLoopback } from '@/lib/model/topology';
import type { Core, Feature } from '@/lib/server/core';
import { SetupError } from '@/lib/server/errors';
import { adminRoutes } from './admin-routes';
import { Gate, HOW_TO_SIGN_IN } from './gate';
import { sessionRoutes } from './session-routes';
import { Tokens } from './tokens';
import { Users } from './users';

export function createAccess(core: Core, host: string, basePath: string): Feature & { gate: Gate } {
  const { store, audit, config, stream } = core;
  const [users, tokens] = [new Users(store, audit), new Tokens(store, audit)];
  const gate = new Gate(config, users, tokens);
  if (!gate.signInRequired && !isLoopback(host)) {
    throw new SetupError(
      `Whoever reaches Steelyard can take a site down, so without sign-in it listens only on this machine, not on ${host}. ${HOW_TO_SIGN_IN} Users are kept in the data folder, which is ${store.dir}.`,
    );
  }
  config.changed.on(() => stream.recheckAccess());
  return {
    gate,
    routes: [...sessionRoutes(core, gate, users, basePath), ...adminRoutes(stream, users, tokens)],
  };
}
