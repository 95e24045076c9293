/** Every maintenance: its start, the step from draining to stopped, and its end. Each step is stored before it is taken. */
import { randomUUID } from 'node:crypto';
import type { Result } from '@/lib/model/changes';
import type { Maintenance, MaintenanceRequest } from '@/lib/model/nodes';
import type { Actor } from '@/lib/model/session';
import type { NodeShape } from '@/lib/model/topology';
import { type Author, STEELYARD } from '@/lib/server/audit/audit';
import { placeOf } from '@/lib/server/config/schema';
import { ApiError } from '@/lib/server/errors';
import type { HoldUpdate } from '@/lib/server/holds/holds';
import { Signal } from '@/lib/server/signal';
import { StoreError } from '@/lib/server/store/store';
import { Job, type Services, slotOf } from './job';
import { type MaintenanceRecord, deleteRecord, loadRecords, saveRecord } from './record';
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

  #jobs: Job[];
  #announced = '[]';
  /** When each drain was first confirmed everywhere: a session count from before then may have grown since. */
  readonly #confirmedAt = new WeakMap<Job, string>();
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();

  constructor(private readonly services: Services) {
    const { fleet, changes, store, log } = services;
    this.changed = new Signal(log);
    this.stepped = new Signal(log);
    this.#jobs = loadRecords(store).map((record) => new Job(record, services));
    fleet.reconfigured.on(() => this.#followRenames());
    fleet.polled.on(({ after }) => this.#jobs.forEach((job) => job.observe(fleet.require(after.name))));
    changes.reserved = (frontend) =>
      this.#jobs
        .filter(({ record }) => record.phase !== 'ending')
        .flatMap((job) =>
          job.members(frontend).map(({ balancer, member }) => ({ balancer, member, node: job.name })),
        );
  }

  list(): Maintenance[] {
    return this.#jobs.map((job) => statusOf(job, this.services));
  }

  /** The fleet's nodes, and those in maintenance that no front end shows at present. */
  nodes(): NodeShape[] {
    const unseen = this.#jobs.filter(({ nodes }) => nodes.length === 0);
    return [
      ...this.services.fleet.topology.nodes,
      ...unseen.map(({ name }) => ({ name, routes: [], addresses: [], members: [], workers: [] })),
    ];
  }

  /** By its name, or else by an address or a route that only it has. */
  requireNode(name: string): NodeShape {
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

  statusOf(node: NodeShape): Maintenance | null {
    const job = this.#jobOf(node);
    return job ? statusOf(job, this.services) : null;
  }

  /** Starts one, or moves one on to stopped. Asking again for what is under way changes nothing but its terms. */
  start(node: NodeShape, request: MaintenanceRequest, actor: Actor): Promise<Result[]> {
    const old = this.#jobOf(node)?.record;
    const going = old?.phase === 'ending' ? undefined : old;
    const { deadlineSeconds, mode } = request;
    const record: MaintenanceRecord = {
      id: old?.id ?? randomUUID(),
      node: node.name,
      addresses: [...new Set([...(old?.addresses ?? []), ...node.addresses.map(({ key }) => key)])],
      guarded: this.services.fleet.state.frontends.filter(({ kind }) => kind).map(({ name }) => name),
      phase: mode === 'stop' ? 'stopped' : (going?.phase ?? 'draining'),
      startedBy: going?.startedBy ?? actor.name,
      by: { name: actor.name, via: actor.via },
      groups: actor.groups,
      reason: request.reason || (going?.reason ?? null),
      since: going?.since ?? new Date().toISOString(),
      quietSeconds:
        request.quietSeconds ?? going?.quietSeconds ?? this.services.config.current.quietPeriod / 1000,
      deadline: deadlineSeconds
        ? new Date(Date.now() + deadlineSeconds * 1000).toISOString()
        : (going?.deadline ?? null),
      atDeadline: deadlineSeconds ? request.atDeadline : (going?.atDeadline ?? 'wait'),
      entries: (old?.entries ?? []).map((entry) => ({ ...entry, applied: null })),
    };
    return this.#step(record, going && mode === 'stop' ? 'maintenance.stop' : 'maintenance.start');
  }

  end(node: NodeShape, by: Author, reason?: string): Promise<Result[]> {
    const job = this.#jobOf(node);
    if (!job) throw new ApiError(404, 'not_in_maintenance', `${node.name} is not in maintenance.`);
    return this.#end(reason ? { ...job.record, reason } : job.record, by);
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #jobOf(node: NodeShape): Job | undefined {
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
    const { holds, store, audit, fleet } = this.services;
    const { node, phase, by, reason } = record;
    let job = this.#jobs.find((one) => one.record.id === record.id);
    const was = job?.record.phase;
    holds.commit(updates, () => {
      saveRecord(store, record);
      const before = was && { phase: was };
      audit.record({ by, action, outcome: 'done', node, reason, before, after: { phase }, message });
    });
    if (job) job.adopt(record);
    else this.#jobs.push((job = new Job(record, this.services)));
    if (was !== phase) this.stepped.emit({ node, phase, by, reason });
    this.#setPace();

    const pollers = [...new Set(job.members().map(({ frontend }) => fleet.require(frontend)))];
    const work = pollers.filter(({ current }) => current).map((poller) => job.bringAbout(poller));
    return Promise.all(work).then((results) => {
      this.#tick();
      return results.flat();
    });
  }

  #tick(): void {
    if (this.#jobs.length === 0 && this.#announced === '[]') return;
    for (const job of this.#jobs) {
      try {
        this.#advance(job)?.catch((err: unknown) => this.services.log.error({ err }, 'maintenance failed'));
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

  #advance(job: Job): Promise<unknown> | undefined {
    const { record } = job;
    const { store, audit, tomcats } = this.services;
    if (record.phase === 'ending' && job.members().length === 0) {
      job.finished = true;
      this.#jobs = this.#jobs.filter((other) => other !== job);
      audit.eventually(() => deleteRecord(store, record));
    }
    if (record.phase !== 'draining') return undefined;
    void tomcats.refresh(job.name, SESSIONS_MS);
    const status = statusOf(job, this.services);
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
    for (const poller of this.services.fleet.pollers)
      poller.hurry(
        'maintenance',
        involved.has(poller.config.name) || (this.#jobs.length > 0 && !poller.state.kind),
      );
  }

  #followRenames(): void {
    const names = new Map(this.services.fleet.pollers.map(({ config }) => [placeOf(config), config.name]));
    for (const job of this.#jobs) {
      const moved = job.record.entries.filter(
        ({ place, frontend }) => (names.get(place) ?? frontend) !== frontend,
      );
      for (const entry of moved) entry.frontend = names.get(entry.place) ?? entry.frontend;
      if (moved.length > 0) job.save();
    }
  }
}
