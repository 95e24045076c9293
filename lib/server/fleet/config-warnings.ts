/** Keeps the config file's warnings in step with what the front ends show, and logs each as it appears. */
import { isDeepStrictEqual } from 'node:util';
import type { ConfigSource } from '@/lib/server/base/config/source';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';
import type { Fleet } from './fleet';
import type { Tomcats } from './tomcats';

export class ConfigWarnings {
  readonly changed: Signal<void>;
  current: string[] = [];

  constructor(
    private readonly config: ConfigSource,
    private readonly fleet: Fleet,
    private readonly tomcats: Tomcats,
    private readonly log: Logger,
  ) {
    this.changed = new Signal(log);
    fleet.topologyChanged.on(() => this.#update());
    tomcats.changed.on(() => this.#update());
    fleet.polled.on(({ before, after }) => before.error?.code !== after.error?.code && this.#update());
  }

  #update(): void {
    const { config, fleet, tomcats } = this;
    // A Tomcat that has not been asked yet may still report the addresses that make it a node.
    const pending = config.current.nodes.filter(({ name, tomcat }) => {
      const { readAt, error } = tomcats.of(name) ?? {};
      return tomcat && !readAt && !error;
    });
    const nodes = [...fleet.topology.nodes, ...pending].map(({ name }) => name);
    const warnings = config.warnings(fleet.state.frontends, nodes);
    if (isDeepStrictEqual(warnings, this.current)) return;
    for (const warning of warnings) if (!this.current.includes(warning)) this.log.warn(warning);
    this.current = warnings;
    this.changed.emit();
  }
}
