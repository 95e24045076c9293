/** One maintenance at work: it brings each front end to what the record asks, whenever that front end answers. */
import type { Result } from '@/lib/model/changes';
import { type Field, findField } from '@/lib/model/fields';
import { whyNot } from '@/lib/model/fields/validate';
import { findBalancer, findMember } from '@/lib/model/locate';
import { mayChange } from '@/lib/model/permissions';
import type { Frontend } from '@/lib/model/state';
import type { NodeShape, Topology } from '@/lib/model/topology';
import { type Activation, type MemberRef, memberKey } from '@/lib/model/words';
import { Backoff } from '@/lib/server/backoff';
import { storageProblem } from '@/lib/server/changes/result';
import type { Edit } from '@/lib/server/changes/vet';
import { placeOf } from '@/lib/server/config/schema';
import type { Core } from '@/lib/server/core';
import type { Poller } from '@/lib/server/fleet/poller';
import type { HoldSlot } from '@/lib/server/holds/holds';
import { StoreError } from '@/lib/server/store/store';
import { type Entry, type MaintenanceRecord, saveRecord, wanted } from './record';

export type Services = Pick<
  Core,
  'store' | 'fleet' | 'audit' | 'holds' | 'changes' | 'tomcats' | 'config' | 'log'
>;

/** A member of the node: with its entry once it has one, and until then with its address. */
export type Involved = MemberRef & { entry?: Entry; address?: string };

export function slotOf({ frontend, balancer, member }: MemberRef, field: string = 'activation'): HoldSlot {
  return { frontend, target: { balancer, member }, field };
}

export class Job {
  /** When, on the monotonic clock, the node was last seen to be in use or could not be seen at all. */
  activeAt = performance.now();
  /** On the monotonic clock too, so that setting the time does not bring it on. */
  deadlineAt = Infinity;
  finished = false;

  readonly #elected = new Map<string, number>();
  readonly #working = new Map<string, Promise<Result[]>>();
  readonly #failures = new Backoff();
  #found: { topology: Topology; nodes: NodeShape[] } | undefined;

  constructor(
    public record: MaintenanceRecord,
    private readonly services: Services,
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
  get nodes(): NodeShape[] {
    const { topology } = this.services.fleet;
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
  members(on?: string): Involved[] {
    const { fleet } = this.services;
    const here = ({ frontend }: MemberRef): boolean =>
      on === undefined ? !!fleet.find(frontend) : frontend === on;
    const all = new Map<string, Involved>();
    if (this.record.phase !== 'ending')
      for (const node of this.nodes)
        for (const ref of node.members.filter(here)) all.set(memberKey(ref), ref);
    for (const entry of this.record.entries.filter(here)) all.set(memberKey(entry), { ...entry, entry });
    return [...all.values()];
  }

  /** Why this member is not being changed, if there is a lasting reason. */
  obstacle(frontend: Frontend, ref: Involved, activation: Activation): string | null {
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
      this.bringAbout(poller).catch((err: unknown) => this.services.log.error({ err }, 'maintenance failed'));
    }
  }

  bringAbout(poller: Poller): Promise<Result[]> {
    const { name } = poller.config;
    const work = this.#run(poller).finally(
      () => this.#working.get(name) === work && this.#working.delete(name),
    );
    this.#working.set(name, work);
    return work;
  }

  /** Stores the record as it is by then: at once if the store lets it. */
  save(): void {
    const { audit, store } = this.services;
    audit.eventually(() => this.finished || saveRecord(store, this.record));
  }

  #due(frontend: Frontend): Involved[] {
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
  #enrol({ state, config }: Poller, { frontend, balancer, member }: MemberRef): Entry {
    const ref = { frontend, balancer, member };
    const [held, flag] = ['activation', 'stopFlag'].map((field) =>
      this.services.holds.find(slotOf(ref, field)),
    );
    const now = (held?.value as Activation | undefined) ?? findMember(state, ref)?.activation ?? 'unknown';
    return {
      ...ref,
      place: placeOf(config),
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
      const { store } = this.services;
      // The change's own intent follows at once, and waits for the disk.
      store.transaction(() => saveRecord(store, { ...this.record, entries }), { lazy: true });
      this.record.entries = entries;
    }
    return this.#due(state).map(({ balancer, member, entry }) => ({
      target: { balancer, member },
      set: { activation: wanted(this.record, entry as Entry) },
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
      results = await this.services.changes.run(poller, plan, options);
    } catch (error) {
      if (!(error instanceof StoreError)) throw error;
      this.#failures.fail(name, storageProblem(error).message);
      return [];
    }
    // If the phase has moved on meanwhile, these results say nothing about the new one.
    if (this.record.phase !== phase || results.length === 0) return results;
    const done = results.filter(({ ok, error }) => ok || (phase === 'ending' && error?.code === 'not_found'));
    const isDone = (entry: Entry): boolean =>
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
