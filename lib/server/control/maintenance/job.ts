/** One maintenance at work: it brings each front end to what the record asks, whenever that front end answers. */
import type { Result } from '@/lib/model/changes';
import type { Activation } from '@/lib/model/constants';
import { findField } from '@/lib/model/fields';
import { whyNot } from '@/lib/model/fields/validate';
import type { Field } from '@/lib/model/kinds/field';
import { findBalancer, findMember } from '@/lib/model/locate';
import { mayChange } from '@/lib/model/permissions';
import type { Frontend } from '@/lib/model/state';
import { type MemberRef, memberKey } from '@/lib/model/targets';
import type { Topology, TopologyNode } from '@/lib/model/topology';
import { Backoff } from '@/lib/server/base/backoff';
import { endpointKeyOf } from '@/lib/server/base/config/schema';
import type { ConfigSource } from '@/lib/server/base/config/source';
import type { Logger } from '@/lib/server/base/log';
import { type Store, StoreError } from '@/lib/server/base/store/store';
import type { WriteQueue } from '@/lib/server/base/store/write-queue';
import type { Audit } from '@/lib/server/control/audit/audit';
import type { ChangePipeline } from '@/lib/server/control/changes/pipeline';
import { storageProblem } from '@/lib/server/control/changes/result';
import type { Edit } from '@/lib/server/control/changes/validate';
import type { HoldSlot, Holds } from '@/lib/server/control/intents/holds';
import {
  type MaintenanceEntry,
  type MaintenanceRecord,
  saveRecord,
  wanted,
} from '@/lib/server/control/intents/maintenance';
import type { Fleet } from '@/lib/server/fleet/fleet';
import type { Poller } from '@/lib/server/fleet/poller';
import type { Tomcats } from '@/lib/server/fleet/tomcats';

export interface MaintenanceDeps {
  store: Store;
  writes: WriteQueue;
  fleet: Fleet;
  audit: Audit;
  holds: Holds;
  changes: ChangePipeline;
  tomcats: Tomcats;
  config: ConfigSource;
  log: Logger;
}

/** A member of the node: with its entry once it has one, and until then with its address. */
export type NodeMember = MemberRef & { entry?: MaintenanceEntry; address?: string };

export function slotOf({ frontend, balancer, member }: MemberRef, field: string = 'activation'): HoldSlot {
  return { frontend, target: { balancer, member }, field };
}

export class MaintenanceJob {
  /** When, on the monotonic clock, the node was last seen to be in use or could not be seen at all. */
  activeAt = performance.now();
  /** On the monotonic clock too, so that setting the time does not bring it on. */
  deadlineAt = Infinity;
  finished = false;

  readonly #elected = new Map<string, number>();
  readonly #working = new Map<string, Promise<Result[]>>();
  readonly #failures = new Backoff();
  #found: { topology: Topology; nodes: TopologyNode[] } | undefined;

  constructor(
    public record: MaintenanceRecord,
    private readonly deps: MaintenanceDeps,
  ) {
    this.adopt(record);
  }

  /** Takes a record that has been stored, and starts afresh on what it asks. */
  adopt(record: MaintenanceRecord): void {
    this.record = record;
    this.deadlineAt = record.deadline
      ? performance.now() + Date.parse(record.deadline) - Date.now()
      : Infinity;
    this.#failures.forgetAll();
  }

  /** Usually one; none while its front ends are unread, and more if the config has since split it. */
  get nodes(): TopologyNode[] {
    const { topology } = this.deps.fleet;
    if (this.#found?.topology !== topology) {
      const { addresses, entries } = this.record;
      const byAddress = topology.nodes.filter((node) =>
        node.addresses.some(({ key }) => addresses.includes(key)),
      );
      const nodes =
        byAddress.length > 0
          ? byAddress
          : entries.flatMap((entry) => topology.byMember.get(memberKey(entry)) ?? []);
      this.#found = { topology, nodes: [...new Set(nodes)] };
    }
    return this.#found.nodes;
  }

  get name(): string {
    return this.nodes[0]?.name ?? this.record.node;
  }

  /** The members that it is about, on one front end or on all that are configured. */
  members(on?: string): NodeMember[] {
    const { fleet } = this.deps;
    const here = ({ frontend }: MemberRef): boolean =>
      on === undefined ? !!fleet.find(frontend) : frontend === on;
    const all = new Map<string, NodeMember>();
    if (this.record.phase !== 'ending')
      for (const node of this.nodes)
        for (const ref of node.members.filter(here)) all.set(memberKey(ref), ref);
    for (const entry of this.record.entries.filter(here)) all.set(memberKey(entry), { ...entry, entry });
    return [...all.values()];
  }

  /** Why this member is not being changed, if there is a lasting reason. */
  obstacle(frontend: Frontend, ref: NodeMember, activation: Activation): string | null {
    const { guarded, addresses } = this.record;
    // An edited route can merge two nodes, and the second must not go out without anybody having asked.
    if (ref.address !== undefined && guarded.includes(ref.frontend) && !addresses.includes(ref.address))
      return 'It became part of this node after the maintenance began. Stop it now to take it out too.';
    if (!mayChange(this.record, frontend)) return `${this.record.startedBy} may not change this front end.`;
    const field = findField(frontend.kind ?? 'jk', 'member', 'activation') as Field;
    return whyNot(frontend, findBalancer(frontend, ref.balancer), field, activation);
  }

  failureOn(frontend: string): string | undefined {
    return this.#failures.messageOf(frontend);
  }

  /** Notes whether the node was used since the last reading, and starts whatever is due there. */
  observe(poller: Poller): void {
    const { state } = poller;
    for (const ref of this.members(state.name)) {
      const member = findMember(state, ref);
      const moved = member && member.elected !== this.#elected.get(memberKey(ref));
      if (member) this.#elected.set(memberKey(ref), member.elected);
      if (!state.reachable || moved || member?.busy || member?.activation === 'active')
        this.activeAt = performance.now();
    }
    if (
      state.reachable &&
      this.#failures.isDue(state.name) &&
      !this.#working.has(state.name) &&
      this.#due(state).length > 0
    ) {
      this.reconcile(poller).catch((err: unknown) => this.deps.log.error({ err }, 'maintenance failed'));
    }
  }

  reconcile(poller: Poller): Promise<Result[]> {
    const { name } = poller.config;
    const work = this.#run(poller).finally(
      () => this.#working.get(name) === work && this.#working.delete(name),
    );
    this.#working.set(name, work);
    return work;
  }

  /** Stores the record as it is by then: at once if the store lets it. */
  save(): void {
    const { writes, store } = this.deps;
    writes.enqueue(() => this.finished || saveRecord(store, this.record));
  }

  #due(frontend: Frontend): NodeMember[] {
    return this.members(frontend.name).filter(({ entry, ...ref }) => {
      if (this.record.phase === 'ending') return true;
      const activation = wanted(this.record, entry ?? { before: 'active' });
      return (
        entry?.applied !== activation &&
        findMember(frontend, ref) &&
        !this.obstacle(frontend, ref, activation)
      );
    });
  }

  /** A hold that Apache has just forgotten is still what was there before. */
  #enrol({ state, config }: Poller, { frontend, balancer, member }: MemberRef): MaintenanceEntry {
    const ref = { frontend, balancer, member };
    const [held, flag] = ['activation', 'stopFlag'].map((field) => this.deps.holds.find(slotOf(ref, field)));
    const now = (held?.value as Activation | undefined) ?? findMember(state, ref)?.activation ?? 'unknown';
    return {
      ...ref,
      endpoint: endpointKeyOf(config),
      before: flag?.value === true || now === 'unknown' ? 'stopped' : now,
      holdsBefore: [held, flag].filter((hold) => hold !== undefined),
      applied: null,
    };
  }

  /** Runs while the front end is ours alone and has just been read, so "before" is exact. */
  #plan(poller: Poller): Edit[] {
    const { state } = poller;
    if (!state.reachable || this.finished) return [];
    const fresh = this.#due(state).filter(({ entry }) => !entry);
    if (fresh.length > 0) {
      const entries = [...this.record.entries, ...fresh.map((ref) => this.#enrol(poller, ref))];
      const { store } = this.deps;
      // The change's own intent follows at once, and waits for the disk.
      store.transaction(() => saveRecord(store, { ...this.record, entries }), { lazy: true });
      this.record.entries = entries;
    }
    return this.#due(state).map(({ balancer, member, entry }) => ({
      target: { balancer, member },
      set: { activation: wanted(this.record, entry as MaintenanceEntry) },
      // Ending put the old holds back when it was recorded.
      hold: this.record.phase === 'ending' ? 'as it is' : true,
    }));
  }

  async #run(poller: Poller): Promise<Result[]> {
    const { name } = poller.config;
    const { by, reason, phase } = this.record;
    const options = {
      by,
      reason: `Maintenance${reason ? `: ${reason}` : ''}`,
      force: true,
      maintaining: true,
    };
    let results: Result[];
    try {
      const plan = (): Edit[] => (this.record.phase === phase ? this.#plan(poller) : []);
      results = await this.deps.changes.run(poller, plan, options);
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.#failures.fail(name, storageProblem(error).message);
      return [];
    }
    // If the phase has moved on meanwhile, these results say nothing about the new one.
    if (this.record.phase !== phase || results.length === 0) return results;
    const done = results.filter(({ ok, error }) => ok || (phase === 'ending' && error?.code === 'not_found'));
    const isDone = (entry: MaintenanceEntry): boolean =>
      entry.frontend === name &&
      done.some(({ balancer, member }) => balancer === entry.balancer && member === entry.member);
    if (phase === 'ending') this.record.entries = this.record.entries.filter((entry) => !isDone(entry));
    else for (const entry of this.record.entries.filter(isDone)) entry.applied = wanted(this.record, entry);
    if (done.length > 0) this.save();
    const failure = results.find((result) => !done.includes(result))?.error;
    if (failure) this.#failures.fail(name, failure.message);
    else this.#failures.forget(name);
    return results;
  }
}
