/** Every maintenance: its start, the step from draining to stopped, and its end. Each step is stored before it is taken. */
import { randomUUID } from 'node:crypto';
import type { Result } from '@/lib/model/changes';
import type { Maintenance, MaintenanceRequest } from '@/lib/model/nodes';
import type { Actor } from '@/lib/model/session';
import type { TopologyNode } from '@/lib/model/topology';
import { endpointKeyOf } from '@/lib/server/base/config/schema';
import { ApiError } from '@/lib/server/base/errors';
import { Signal } from '@/lib/server/base/signal';
import { StoreError } from '@/lib/server/base/store/store';
import { type Author, STEELYARD } from '@/lib/server/control/audit/audit';
import type { Reservation } from '@/lib/server/control/changes/validate';
import type { HoldUpdate } from '@/lib/server/control/intents/holds';
import {
  type MaintenanceRecord,
  deleteRecord,
  loadRecords,
  saveRecord,
} from '@/lib/server/control/intents/maintenance';
import { type MaintenanceDeps, MaintenanceJob, slotOf } from './job';
import { isConfirmed, statusOf } from './status';

const TICK_MS = 250;
const SESSIONS_MS = 1000;

export interface Step {
  node: string;
  phase: Maintenance['phase'];
  by: Author;
  reason: string | null;
}

export class Maintenances {
  /** What `list` gives has changed. */
  readonly changed: Signal<void>;
  readonly stepped: Signal<Step>;

  #jobs: MaintenanceJob[];
  #announced = '[]';
  /** When each drain was first confirmed everywhere: a session count from before then may have grown since. */
  readonly #confirmedAt = new WeakMap<MaintenanceJob, string>();
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();

  constructor(private readonly deps: MaintenanceDeps) {
    const { fleet, store, log } = deps;
    this.changed = new Signal(log);
    this.stepped = new Signal(log);
    this.#jobs = loadRecords(store).map((record) => new MaintenanceJob(record, deps));
    fleet.reconfigured.on(() => this.#followRenames());
    fleet.polled.on(({ after }) => this.#jobs.forEach((job) => job.observe(fleet.require(after.name))));
  }

  reservationsOn(frontend: string): Reservation[] {
    return this.#jobs
      .filter(({ record }) => record.phase !== 'ending')
      .flatMap((job) =>
        job.members(frontend).map(({ balancer, member }) => ({ balancer, member, node: job.name })),
      );
  }

  list(): Maintenance[] {
    return this.#jobs.map((job) => statusOf(job, this.deps));
  }

  /** The fleet's nodes, and those in maintenance that no front end shows at present. */
  nodes(): TopologyNode[] {
    const unseen = this.#jobs.filter(({ nodes }) => nodes.length === 0);
    return [
      ...this.deps.fleet.topology.nodes,
      ...unseen.map(({ name }) => ({ name, routes: [], addresses: [], members: [], workers: [] })),
    ];
  }

  /** By its name, or else by an address or a route that only it has. */
  requireNode(name: string): TopologyNode {
    const nodes = this.nodes();
    const named = nodes.find((node) => node.name === name);
    const others = nodes.filter(
      ({ routes, addresses }) => routes.includes(name) || addresses.some(({ key }) => key === name),
    );
    const node = named ?? (others.length === 1 ? others[0] : undefined);
    if (node) return node;
    const hint =
      others.length > 1
        ? `Say which: ${others.map((other) => other.name).join(', ')}.`
        : 'GET /api/v1/nodes lists them.';
    throw new ApiError(404, 'not_found', `There is no node named "${name}". ${hint}`);
  }

  statusOf(node: TopologyNode): Maintenance | null {
    const job = this.#jobOf(node);
    return job ? statusOf(job, this.deps) : null;
  }

  /** Starts one, or moves one on to stopped. Asking again for what is under way changes nothing but its terms. */
  start(node: TopologyNode, request: MaintenanceRequest, actor: Actor): Promise<Result[]> {
    const old = this.#jobOf(node)?.record;
    const going = old?.phase === 'ending' ? undefined : old;
    const { deadlineSeconds, mode } = request;
    const record: MaintenanceRecord = {
      id: old?.id ?? randomUUID(),
      node: node.name,
      addresses: [...new Set([...(old?.addresses ?? []), ...node.addresses.map(({ key }) => key)])],
      guarded: this.deps.fleet.state.frontends.filter(({ kind }) => kind).map(({ name }) => name),
      phase: mode === 'stop' ? 'stopped' : (going?.phase ?? 'draining'),
      startedBy: going?.startedBy ?? actor.name,
      by: { name: actor.name, via: actor.via },
      groups: actor.groups,
      reason: request.reason || (going?.reason ?? null),
      since: going?.since ?? new Date().toISOString(),
      quietSeconds:
        request.quietSeconds ?? going?.quietSeconds ?? this.deps.config.current.quietPeriod / 1000,
      deadline: deadlineSeconds
        ? new Date(Date.now() + deadlineSeconds * 1000).toISOString()
        : (going?.deadline ?? null),
      atDeadline: deadlineSeconds ? request.atDeadline : (going?.atDeadline ?? 'wait'),
      entries: (old?.entries ?? []).map((entry) => ({ ...entry, applied: null })),
    };
    return this.#step(record, going && mode === 'stop' ? 'maintenance.stop' : 'maintenance.start');
  }

  end(node: TopologyNode, by: Author, reason?: string): Promise<Result[]> {
    const job = this.#jobOf(node);
    if (!job) throw new ApiError(404, 'not_in_maintenance', `${node.name} is not in maintenance.`);
    return this.#end(reason ? { ...job.record, reason } : job.record, by);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #jobOf(node: TopologyNode): MaintenanceJob | undefined {
    return this.#jobs.find((job) => job.nodes.includes(node) || job.name === node.name);
  }

  #end(record: MaintenanceRecord, { name, via }: Author, message?: string): Promise<Result[]> {
    const holds = (record.phase === 'ending' ? [] : record.entries).flatMap((entry) =>
      ['activation', 'stopFlag'].map((field): HoldUpdate => {
        const hold = entry.holdsBefore.find((one) => one.field === field);
        return [slotOf(entry, field), hold && { ...hold, frontend: entry.frontend, generation: null }];
      }),
    );
    return this.#step({ ...record, phase: 'ending', by: { name, via } }, 'maintenance.end', message, holds);
  }

  /** Throws a StoreError, having changed nothing, if the step cannot be stored. */
  #step(
    record: MaintenanceRecord,
    action: string,
    message?: string,
    updates: HoldUpdate[] = [],
  ): Promise<Result[]> {
    const { holds, store, audit, fleet } = this.deps;
    const { node, phase, by, reason } = record;
    let job = this.#jobs.find((one) => one.record.id === record.id);
    const was = job?.record.phase;
    holds.commit(updates, () => {
      saveRecord(store, record);
      const before = was && { phase: was };
      audit.record({ by, action, outcome: 'done', node, reason, before, after: { phase }, message });
    });
    if (job) job.adopt(record);
    else this.#jobs.push((job = new MaintenanceJob(record, this.deps)));
    if (was !== phase) this.stepped.emit({ node, phase, by, reason });
    this.#setPace();

    const pollers = [...new Set(job.members().map(({ frontend }) => fleet.require(frontend)))];
    const work = pollers.filter(({ current }) => current).map((poller) => job.reconcile(poller));
    return Promise.all(work).then((results) => {
      this.#tick();
      return results.flat();
    });
  }

  #tick(): void {
    if (this.#jobs.length === 0 && this.#announced === '[]') return;
    for (const job of this.#jobs) {
      try {
        this.#advance(job)?.catch((err: unknown) => this.deps.log.error({ err }, 'maintenance failed'));
      } catch (error) {
        // On a full disk it stays as it is, and the next tick tries again.
        if (!(error instanceof StoreError)) throw error;
      }
    }
    this.#setPace();
    const now = JSON.stringify(this.list(), (key, value: unknown) =>
      key === 'quietFor' ? Math.floor(Number(value)) : value,
    );
    if (now !== this.#announced) this.changed.emit();
    this.#announced = now;
  }

  #advance(job: MaintenanceJob): Promise<unknown> | undefined {
    const { record } = job;
    const { store, writes, tomcats } = this.deps;
    if (record.phase === 'ending' && job.members().length === 0) {
      job.finished = true;
      this.#jobs = this.#jobs.filter((other) => other !== job);
      writes.enqueue(() => deleteRecord(store, record));
    }
    if (record.phase !== 'draining') return undefined;
    void tomcats.refresh(job.name, SESSIONS_MS);
    const status = statusOf(job, this.deps);
    if (!isConfirmed(status)) this.#confirmedAt.delete(job);
    else if (!this.#confirmedAt.has(job)) this.#confirmedAt.set(job, tomcats.of(job.name)?.readAt ?? '');

    const stop = (why: string): Promise<Result[]> =>
      this.#step({ ...record, phase: 'stopped', by: STEELYARD }, 'maintenance.stop', why);
    if (isConfirmed(status) && status.inFlight === 0) {
      const recounted = tomcats.of(job.name)?.readAt !== this.#confirmedAt.get(job);
      if (status.sessions === 0 && recounted) return stop('It has no live session left.');
      if (status.sessions === null && status.quietFor >= record.quietSeconds)
        return stop(`It has been quiet for ${record.quietSeconds} s.`);
    }
    if (!status.overdue || record.atDeadline === 'wait') return undefined;
    return record.atDeadline === 'stop'
      ? stop('Its deadline passed.')
      : this.#end(record, STEELYARD, 'Its deadline passed.');
  }

  #setPace(): void {
    const involved = new Set(this.#jobs.flatMap((job) => job.members().map(({ frontend }) => frontend)));
    for (const poller of this.deps.fleet.pollers)
      poller.setFastPolling(
        'maintenance',
        involved.has(poller.config.name) || (this.#jobs.length > 0 && !poller.state.kind),
      );
  }

  #followRenames(): void {
    const names = new Map(this.deps.fleet.pollers.map(({ config }) => [endpointKeyOf(config), config.name]));
    for (const job of this.#jobs) {
      const moved = job.record.entries.filter(
        ({ endpoint, frontend }) => (names.get(endpoint) ?? frontend) !== frontend,
      );
      for (const entry of moved) entry.frontend = names.get(entry.endpoint) ?? entry.frontend;
      if (moved.length > 0) job.save();
    }
  }
}
