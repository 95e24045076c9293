/** Checks each backend address once per interval, however many members share it. */
import PQueue from 'p-queue';
import { probe, probeMethod } from '@/lib/drivers/probe';
import type { ProbeStatus } from '@/lib/model/constants';
import type { Probe } from '@/lib/model/nodes';
import type { Address, TopologyNode } from '@/lib/model/topology';
import type { ConfigSource } from '@/lib/server/base/config/source';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';
import type { Fleet } from './fleet';

const MAX_TIMEOUT_MS = 5000;
const AT_ONCE = 128;

export class Probes {
  readonly changed: Signal<{ node: TopologyNode; before: Probe | undefined; after: Probe }>;
  readonly #results = new Map<string, Probe>();
  /** What the schedule covers. A result from a single check is not shown for longer than it takes to give it. */
  #watched = new Map<string, [TopologyNode, Address]>();
  readonly #running = new Set<string>();
  readonly #queue = new PQueue({ concurrency: AT_ONCE });
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly config: ConfigSource,
    private readonly fleet: Fleet,
    log: Logger,
  ) {
    this.changed = new Signal(log);
    fleet.topologyChanged.on(() => this.#schedule(0));
  }

  statusOf(address: string): ProbeStatus | undefined {
    return this.#results.get(address)?.status;
  }

  of(node: TopologyNode): Probe[] {
    return node.addresses.flatMap(({ key }) => this.#results.get(key) ?? []);
  }

  /** Whether the schedule covers this node. */
  watches(node: TopologyNode): boolean {
    return node.addresses.some(({ key }) => this.#watched.has(key));
  }

  /** Asks now, whether or not probes are on. */
  check(node: TopologyNode): Promise<Probe[]> {
    return Promise.all(node.addresses.filter(({ dial }) => dial).map((address) => this.#ask(node, address)));
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#queue.clear();
    this.#watched.clear();
  }

  #schedule(waitMs: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#round(), waitMs).unref();
  }

  #round(): void {
    const probed = new Set(
      this.fleet.pollers.filter((poller) => poller.probed).map(({ config }) => config.name),
    );
    this.#watched = new Map();
    for (const node of probed.size > 0 ? this.fleet.topology.nodes : []) {
      const used = new Set(
        [...node.members, ...node.workers]
          .filter(({ frontend }) => probed.has(frontend))
          .map(({ address }) => address),
      );
      for (const address of node.addresses)
        if (address.dial && used.has(address.key)) this.#watched.set(address.key, [node, address]);
    }
    for (const key of this.#results.keys()) if (!this.#watched.has(key)) this.#results.delete(key);
    for (const [key, [node, address]] of this.#watched) {
      if (this.#running.has(key)) continue;
      this.#running.add(key);
      void this.#queue.add(() => this.#ask(node, address)).finally(() => this.#running.delete(key));
    }
    if (probed.size > 0) this.#schedule(this.config.current.probeInterval);
  }

  async #ask(node: TopologyNode, address: Address): Promise<Probe> {
    const timeoutMs = Math.min(this.config.current.probeInterval * 0.9, MAX_TIMEOUT_MS);
    const detail = await probe(address, timeoutMs);
    const before = this.#results.get(address.key);
    // A firewall between here and a healthy backend looks the same as a dead one, until it has answered once.
    const status =
      detail === null ? 'answers' : before && before.status !== 'unreachable' ? 'silent' : 'unreachable';
    const since = before?.status === status ? before.since : new Date().toISOString();
    const after: Probe = { address: address.key, method: probeMethod(address.scheme), status, since, detail };
    if (!this.#watched.has(address.key)) return after;
    this.#results.set(address.key, after);
    if (before?.status === status) return after;
    // A member's row shows its probe, so news from a probe is worth a poll.
    if (before)
      for (const name of new Set(node.members.map(({ frontend }) => frontend)))
        void this.fleet.find(name)?.refresh();
    this.changed.emit({ node, before, after });
    return after;
  }
}
