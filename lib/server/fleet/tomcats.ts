/** Reads the manager of each node that has one in the config. */
import { isDeepStrictEqual } from 'node:util';
import type { Endpoint } from '@/lib/drivers/driver';
import { type TomcatActivity, TomcatManager } from '@/lib/drivers/tomcat/manager';
import type { NodeClaim } from '@/lib/model/clusters';
import type { Tomcat } from '@/lib/model/nodes';
import type { ConfigSource } from '@/lib/server/base/config/source';
import { problemOf } from '@/lib/server/base/errors';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';

const INTERVAL_MS = 10_000;
/** Tomcat's LockOutRealm locks a user after five failures, for five minutes from the last. */
const REFUSED_MS = 330_000;

interface Watched {
  endpoint: Endpoint;
  manager: TomcatManager;
  state: Tomcat;
  askedAt: number;
  /** The password was refused since the last full reading, so it is not tried again until the next. */
  refused?: boolean;
  reading?: Promise<Tomcat>;
}

export class Tomcats {
  readonly changed: Signal<void>;
  readonly #watched = new Map<string, Watched>();
  readonly #timer = setInterval(() => this.#refreshAll(), INTERVAL_MS).unref();

  constructor(
    private readonly config: ConfigSource,
    log: Logger,
  ) {
    this.changed = new Signal(log);
    config.changed.on(() => this.#configure());
    this.#configure();
  }

  of(node: string): Tomcat | null {
    return this.#watched.get(node)?.state ?? null;
  }

  /** Reads again unless it did within `maxAgeMs`. A failure shows in the result, beside the last figures. */
  async refresh(node: string, maxAgeMs: number = 0): Promise<Tomcat | null> {
    const watched = this.#watched.get(node);
    if (!watched) return null;
    const pause = watched.state.error?.code === 'unauthorized' ? REFUSED_MS : maxAgeMs;
    if (!watched.reading && performance.now() - watched.askedAt >= pause)
      watched.reading = this.#read(watched);
    return watched.reading ?? watched.state;
  }

  /** What the node's Tomcat is doing now; null if it cannot be asked. */
  async activity(node: string): Promise<TomcatActivity | null> {
    const watched = this.#watched.get(node);
    if (!watched) return null;
    const { error, jmx } = watched.state.readAt
      ? watched.state
      : ((await this.refresh(node, INTERVAL_MS / 2)) ?? watched.state);
    if (error?.code === 'unauthorized' || watched.refused) return null;
    return watched.manager.readActivity(jmx !== undefined).catch((thrown: unknown) => {
      watched.refused = problemOf(thrown).code === 'unauthorized';
      return null;
    });
  }

  /** Every connector of a Tomcat is one node, even under a wrong route. Through a proxy, its host is not known. */
  claims(): NodeClaim[] {
    return [...this.#watched].flatMap(([name, { endpoint, state }]) => {
      const { hostname, port } = new URL(endpoint.url);
      const ports = state.jmx?.connectors.map((connector) => connector.port) ?? [];
      return ports.includes(Number(port))
        ? { name, addresses: ports.sort().map((one) => `${hostname}:${one}`) }
        : [];
    });
  }

  async stop(): Promise<void> {
    clearInterval(this.#timer);
    await Promise.all([...this.#watched.values()].map(({ manager }) => manager.close()));
  }

  async #read(watched: Watched): Promise<Tomcat> {
    watched.askedAt = performance.now();
    try {
      watched.state = { ...(await watched.manager.read()), readAt: new Date().toISOString(), error: null };
      watched.refused = false;
    } catch (error) {
      watched.state = { ...watched.state, error: problemOf(error) };
    }
    watched.reading = undefined;
    this.changed.emit();
    return watched.state;
  }

  #refreshAll(): void {
    for (const node of this.#watched.keys()) void this.refresh(node, INTERVAL_MS / 2);
  }

  #configure(): void {
    const wanted = new Map(this.config.current.nodes.map(({ name, tomcat }) => [name, tomcat]));
    for (const [node, { endpoint, manager }] of this.#watched) {
      if (isDeepStrictEqual(wanted.get(node), endpoint)) continue;
      this.#watched.delete(node);
      void manager.close();
    }
    for (const [node, endpoint] of wanted) {
      if (!endpoint || this.#watched.has(node)) continue;
      const state = { readAt: null, error: null, applications: [], threads: [] };
      this.#watched.set(node, { endpoint, manager: new TomcatManager(endpoint), state, askedAt: -Infinity });
    }
    this.#refreshAll();
  }
}
