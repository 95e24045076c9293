/** The services that every feature builds on, wired to each other. */
import { Audit } from './audit/audit';
import { observedEntries } from './audit/observe';
import { Actions } from './changes/actions';
import { ChangePath } from './changes/path';
import { Unsettled } from './changes/unsettled';
import type { ConfigSource } from './config/source';
import { Fleet } from './fleet/fleet';
import { Holds } from './holds/holds';
import { HoldKeeper } from './holds/keeper';
import type { Route } from './http/route';
import type { Logger } from './log';
import { Maintenances } from './maintenance/maintenance';
import { Probes } from './nodes/probes';
import { Tomcats } from './nodes/tomcats';
import type { Store } from './store/store';
import { Stream } from './stream/stream';

export interface Core {
  log: Logger;
  config: ConfigSource;
  store: Store;
  fleet: Fleet;
  stream: Stream;
  audit: Audit;
  holds: Holds;
  keeper: HoldKeeper;
  changes: ChangePath;
  actions: Actions;
  probes: Probes;
  tomcats: Tomcats;
  maintenance: Maintenances;
}

/** A feature is created before the first poll, and stopped before the store closes. */
export interface Feature {
  routes: Route[];
  stop?(): void | Promise<void>;
}

export function createCore(config: ConfigSource, store: Store, log: Logger): Core {
  const fleet = new Fleet(log);
  const stream = new Stream(() => fleet.state);
  const audit = new Audit(store, log, (frontend, { balancer = '', member }) =>
    member === undefined ? undefined : fleet.nodeOf({ frontend, balancer, member }),
  );
  fleet.polled.on((poll) => stream.send('diff', poll.diff));
  fleet.polled.on((poll) => audit.note(...observedEntries(poll)));

  const holds = new Holds(store, audit, log);
  const unsettled = new Unsettled(audit, fleet);
  const changes = new ChangePath(holds, audit, unsettled, log);
  const keeper = new HoldKeeper(holds, fleet, changes, audit, log);
  const probes = new Probes(config, fleet, log);
  const tomcats = new Tomcats(config, log);
  const maintenance = new Maintenances({ store, fleet, audit, holds, changes, tomcats, config, log });

  // A member's row carries its probe, so news from a probe is worth a poll.
  probes.changed.on(({ node, before }) => {
    if (before)
      for (const name of new Set(node.members.map(({ frontend }) => frontend)))
        void fleet.find(name)?.refresh();
  });
  for (const signal of [fleet.reshaped, probes.changed, tomcats.changed])
    signal.on(() => stream.announce('nodes'));
  for (const signal of [tomcats.changed, config.changed]) signal.on(() => fleet.learn(tomcats.claims()));
  maintenance.changed.on(() => stream.announce('maintenance'));
  fleet.reconfigured.on(() => stream.resendSnapshot());
  config.changed.on(() => stream.announce('config'));
  audit.changed.on(() => stream.announce('audit'));
  keeper.changed.on(() => stream.announce('holds'));

  return {
    log,
    config,
    store,
    fleet,
    stream,
    audit,
    holds,
    keeper,
    changes,
    actions: new Actions(audit, unsettled),
    probes,
    tomcats,
    maintenance,
  };
}
