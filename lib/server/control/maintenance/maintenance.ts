/** Every maintenance: its start, the step from draining to stopped, and its end. Each step is stored before it is taken. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { unique } from '@/lib/format/collections';
import { listOf } from '@/lib/format/numbers';
import type { Result } from '@/lib/model/changes';
import { isConfirmed, nextDrainStep } from '@/lib/model/maintenance';
import type { EndRequest, Maintenance, MaintenanceRequest, WaiverRequest } from '@/lib/model/nodes';
import { CHECK_LABELS, type SafetyFacts, objectionsTo } from '@/lib/model/safety';
import type { Actor } from '@/lib/model/session';
import type { TopologyNode } from '@/lib/model/topology';
import { configuredWarmUp } from '@/lib/server/base/config/policy';
import { endpointKeyOf } from '@/lib/server/base/config/schema';
import { ApiError } from '@/lib/server/base/errors';
import { Signal } from '@/lib/server/base/signal';
import { StoreError } from '@/lib/server/base/store/store';
import { type Audit, type Author, type Cause, STEELYARD } from '@/lib/server/control/audit/audit';
import type { Reservation } from '@/lib/server/control/changes/validate';
import type { HoldUpdate } from '@/lib/server/control/intents/holds';
import {
  type MaintenanceRecord,
  type ReturnTerms,
  maintenanceRecords,
  upgraded,
} from '@/lib/server/control/intents/maintenance';
import type { WarmUps } from '@/lib/server/control/warm-ups/warm-ups';
import { requireNodeAmong } from '@/lib/server/fleet/lookup';
import type { Probes } from '@/lib/server/fleet/probes';
import type { ReadinessChecks } from '@/lib/server/fleet/readiness';
import { holdsAsBefore } from './entries';
import { healthCheckIntervals, tomcatNameOf } from './facts';
import { type JobDeps, MaintenanceJob } from './job';
import { type StatusDeps, assess } from './status';

const TICK_MS = 250;
const SESSIONS_MS = 1000;
/** How long ending waits for a node to be found ready before it answers that it is still waiting. */
const READY_WAIT_MS = 4000;

export interface MaintenanceDeps extends StatusDeps, Omit<JobDeps, 'reservationsOn'> {
  audit: Audit;
  probes: Probes;
  readiness: ReadinessChecks;
  warmUps: WarmUps;
}

export interface Step {
  node: string;
  phase: Maintenance['phase'];
  by: Author;
  reason: string | null;
}

/** A maintenance as the alerts see it. */
export interface MaintenanceProgress {
  status: Maintenance;
  /** It has been called safe at some time. */
  wasSafe: boolean;
  /** Its Tomcat has been seen to start again since it began. */
  restarted: boolean;
  ageMs: number;
  /** How long it has waited to be ready. */
  returningMs: number;
  pastExpectedEnd: boolean;
}

export class Maintenances {
  /** What `list` gives has changed. */
  readonly changed: Signal<void>;
  readonly stepped: Signal<Step>;

  #jobs: MaintenanceJob[];
  #announced = '[]';
  #stopped = false;
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();

  constructor(private readonly deps: MaintenanceDeps) {
    const { fleet, store, log } = deps;
    this.changed = new Signal(log);
    this.stepped = new Signal(log);
    this.#jobs = maintenanceRecords(store)
      .all()
      .map((record) => this.#newJob(upgraded(record)));
    fleet.renamed.on((rename) => this.#jobs.forEach((job) => job.followRename(rename)));
    fleet.reconfigured.on(() => this.#followFrontends());
    fleet.polled.on((poll) => this.#jobs.forEach((job) => job.observe(fleet.require(poll.after.name), poll)));
  }

  reservationsOn(frontend: string): Reservation[] {
    const state = this.deps.fleet.find(frontend)?.state;
    return this.#jobs
      .filter(({ record }) => record.phase !== 'ending')
      .flatMap((job) =>
        (state ? job.taken(state) : []).map(({ balancer, member }) => ({
          balancer,
          member,
          node: job.name,
          id: job.record.id,
        })),
      );
  }

  list(): Maintenance[] {
    return this.#jobs.map((job) => this.#statusOf(job));
  }

  progress(): MaintenanceProgress[] {
    const now = performance.now();
    return this.#jobs.map((job) => ({
      status: this.#statusOf(job),
      wasSafe: job.record.wasSafe,
      restarted: job.activity.restarted,
      ageMs: now - job.startedAt,
      returningMs: job.record.returning ? Date.now() - Date.parse(job.record.returning.since) : 0,
      pastExpectedEnd: now >= job.expectedEndAt,
    }));
  }

  /** The fleet's nodes, and those in maintenance that no front end shows at present. */
  nodes(): TopologyNode[] {
    const unseen = this.#jobs.filter(({ nodes }) => nodes.length === 0);
    return [
      ...this.deps.fleet.topology.nodes,
      ...unseen.map(({ name }) => ({ name, routes: [], addresses: [], members: [], workers: [] })),
    ];
  }

  /** By its maintenance's id, its name, or any other name that only it has. */
  requireNode(given: string): TopologyNode {
    const name = this.#jobs.find(({ record }) => record.id === given)?.name ?? given;
    return requireNodeAmong(this.nodes(), name, (frontend) => this.deps.fleet.find(frontend)?.state);
  }

  statusOf(node: TopologyNode): Maintenance | null {
    const job = this.#jobOf(node);
    return job ? this.#statusOf(job) : null;
  }

  /** The balancers that have fallen below their floor since the node went out, and that it could help. */
  missedBy(node: TopologyNode): string[] {
    const job = this.#jobOf(node);
    return job
      ? this.deps.fleet.pollers
          .filter(({ current }) => current)
          .flatMap(({ state }) => job.missedOn(state).map((balancer) => `${balancer} on ${state.name}`))
      : [];
  }

  recordOf(node: TopologyNode): MaintenanceRecord | undefined {
    return this.#jobOf(node)?.record;
  }

  /** Starts one, or moves one on to stopped. Asking again for what is under way changes nothing but its terms. */
  start(
    node: TopologyNode,
    request: MaintenanceRequest,
    actor: Actor,
    rollout?: { id: string; ready: string | undefined },
    actionKey: string = randomUUID(),
  ): Promise<Result[]> {
    const old = this.recordOf(node);
    const going = old?.phase === 'ending' ? undefined : old;
    const { deadlineSeconds, expectedSeconds, mode } = request;
    const after = (seconds: number): string => new Date(Date.now() + seconds * 1000).toISOString();
    const by = { name: actor.name, via: actor.via };
    // Whoever asks for a reason of their own makes a rollout's maintenance theirs, and the rollout then leaves it alone.
    const takesOver =
      going?.rollout !== undefined &&
      rollout === undefined &&
      (going.returning !== undefined ||
        going.owner.name !== by.name ||
        (Boolean(request.reason) && request.reason !== going.reason));
    const { tomcats, readiness, warmUps } = this.deps;
    const tomcat = tomcats.of(node.name);
    const record: MaintenanceRecord = {
      id: old?.id ?? randomUUID(),
      node: going?.node ?? node.name,
      addresses: unique([...(old?.addresses ?? []), ...node.addresses.map(({ key }) => key)]),
      guarded: this.deps.fleet.state.frontends.filter(({ kind }) => kind).map(({ name }) => name),
      phase: mode === 'stop' ? 'stopped' : (going?.phase ?? 'draining'),
      owner: going && !takesOver ? going.owner : by,
      rollout: rollout?.id ?? (takesOver ? undefined : going?.rollout),
      ready: rollout?.ready ?? going?.ready,
      applications:
        going?.applications ??
        (tomcat?.readAt
          ? tomcat.applications.filter(({ running }) => running).map(({ path }) => path)
          : undefined),
      by,
      actionKey,
      groups: going
        ? going.groups && actor.groups && unique([...going.groups, ...actor.groups])
        : actor.groups,
      reason: request.reason || (going?.reason ?? null),
      since: going?.since ?? new Date().toISOString(),
      quietSeconds:
        request.quietSeconds ?? going?.quietSeconds ?? this.deps.config.current.quietPeriod / 1000,
      deadline: deadlineSeconds ? after(deadlineSeconds) : (going?.deadline ?? null),
      atDeadline: deadlineSeconds ? request.atDeadline : (going?.atDeadline ?? 'wait'),
      expectedEnd: expectedSeconds ? after(expectedSeconds) : (going?.expectedEnd ?? null),
      forced: request.force === true || (going?.forced ?? false),
      waivers: going?.waivers ?? [],
      wasSafe: going?.wasSafe ?? false,
      sessions: going?.sessions ?? null,
      entries: (old?.entries ?? []).map((entry) => ({ ...entry, applied: null })),
    };
    const results = this.#step(record, going && mode === 'stop' ? 'maintenance.stop' : 'maintenance.start');
    readiness.forget(node);
    return results.then((made) => warmUps.cancel(node.members, { by, actionKey }).then(() => made));
  }

  /** A node that was stopped comes back once it is ready, and is eased in. `connectors` are checked if nothing else can be. */
  end(node: TopologyNode, by: Author, request: EndRequest & { connectors?: string[] }): Promise<Result[]> {
    const { readiness, config } = this.deps;
    const job = this.#requireJob(node);
    const { id, reason, force, connectors = [] } = request;
    const record = reason ? { ...job.record, reason } : job.record;
    if (id !== undefined && id !== record.id)
      throw new ApiError(
        409,
        'conflict',
        `${node.name} is in another maintenance now, which ${record.owner.name} started.`,
      );
    const actionKey = randomUUID();
    const returning: ReturnTerms = {
      checks: force ? [] : readiness.checksOf(node, request.ready ?? record.ready),
      applications: record.applications,
      connectors,
      skipCheck: force,
      since: new Date().toISOString(),
      warmUpSeconds: request.warmUpSeconds ?? configuredWarmUp(config.current, node),
      by: { name: by.name, via: by.via },
      actionKey,
    };
    const comesBack =
      record.phase === 'stopped' &&
      (request.ready !== undefined || record.entries.some(({ before }) => before !== 'stopped'));
    if (!comesBack || (returning.warmUpSeconds === 0 && (force || !readiness.basisOf(node, returning))))
      return this.#end(record, { by, actionKey });

    const { store, audit } = this.deps;
    store.transaction(() => {
      maintenanceRecords(store).save({ ...record, returning });
      audit.record({
        by,
        actionKey,
        action: 'maintenance.return',
        outcome: 'done',
        node: job.name,
        reason: record.reason,
      });
    });
    job.adopt({ ...record, returning });
    job.notReady = undefined;
    return Promise.race([this.#tryReturn(job), sleep(READY_WAIT_MS, [], { ref: false })]);
  }

  /** Accepts what stands against one item now. Anything new that comes up against it still counts. */
  waive(node: TopologyNode, { check, reason }: WaiverRequest, by: Author): void {
    const job = this.#requireJob(node);
    const objections = job.record.phase === 'ending' ? [] : objectionsTo(check, assess(job, this.deps).facts);
    if (objections.length === 0)
      throw new ApiError(
        409,
        'conflict',
        `"${CHECK_LABELS[check]}" does not fail for ${node.name}, so there is nothing to waive.`,
      );
    if (job.record.phase === 'draining' && check !== 'inFlight')
      throw new ApiError(
        409,
        'conflict',
        `${node.name} is still draining. Stop it before you waive "${CHECK_LABELS[check]}".`,
      );
    const earlier = job.record.waivers.find((one) => one.check === check);
    const keys = unique([...(earlier?.keys ?? []), ...objections.map(({ key }) => key)]);
    const waivers = [
      ...job.record.waivers.filter((one) => one !== earlier),
      { check, keys, by: by.name, reason, at: new Date().toISOString() },
    ];
    const message = unique(objections.map(({ text }) => text)).join(' ');
    const { store, audit } = this.deps;
    store.transaction(() => {
      maintenanceRecords(store).save({ ...job.record, waivers });
      audit.record({
        by,
        action: 'maintenance.waive',
        outcome: 'done',
        node: job.name,
        reason,
        after: { check },
        message,
      });
    });
    job.update({ waivers });
    this.#tick();
  }

  stop(): void {
    this.#stopped = true;
    clearInterval(this.#timer);
  }

  #newJob(record: MaintenanceRecord): MaintenanceJob {
    return new MaintenanceJob(record, {
      ...this.deps,
      reservationsOn: (frontend) => this.reservationsOn(frontend),
    });
  }

  #statusOf(job: MaintenanceJob): Maintenance {
    const { status } = assess(job, this.deps);
    // It is noted here, so that nobody is told "safe" without its loss being alerted.
    if (status.safe && !job.record.wasSafe) job.update({ wasSafe: true });
    return status;
  }

  #jobOf(node: TopologyNode): MaintenanceJob | undefined {
    return (
      this.#jobs.find((job) => job.name === node.name) ?? this.#jobs.find((job) => job.nodes.includes(node))
    );
  }

  #requireJob(node: TopologyNode): MaintenanceJob {
    const job = this.#jobOf(node);
    if (job) return job;
    throw new ApiError(404, 'not_in_maintenance', `${node.name} is not in maintenance.`);
  }

  /** Asks whether the node is ready, and if so begins its warm-up and puts it back. */
  #tryReturn(job: MaintenanceJob): Promise<Result[]> {
    const { readiness, warmUps } = this.deps;
    const terms = job.record.returning;
    // Somebody may take it out again, or ask on other terms, while this waits.
    const stillWanted = (): boolean => job.record.returning === terms && !this.#stopped;
    const attempt = async (): Promise<Result[]> => {
      const node = job.nodes.find(({ name }) => name === job.name);
      if (!terms || (!node && this.deps.fleet.pollers.some(({ state }) => !state.kind))) return [];
      const result = node && !terms.skipCheck ? await readiness.confirm(node, terms) : null;
      if (!stillWanted()) return [];
      job.notReady = result?.ok === false ? result.text : undefined;
      if (job.notReady) return [];
      const members = job.record.entries.filter(({ before }) => before === 'active');
      await warmUps.begin(members, terms.warmUpSeconds, terms);
      if (stillWanted()) return this.#end(job.record, terms, result?.text);
      if (!job.record.returning && !this.#stopped) await warmUps.cancel(members);
      return [];
    };
    const work = attempt().finally(() => job.returnAttempt === work && (job.returnAttempt = undefined));
    return (job.returnAttempt = work);
  }

  #end(
    record: MaintenanceRecord,
    { by: { name, via }, actionKey }: Cause,
    message?: string,
  ): Promise<Result[]> {
    const holds = record.phase === 'ending' ? [] : record.entries.flatMap(holdsAsBefore);
    return this.#step(
      { ...record, phase: 'ending', returning: undefined, by: { name, via }, actionKey },
      'maintenance.end',
      message,
      holds,
    );
  }

  /** Throws a StoreError, having changed nothing, if the step cannot be stored. */
  #step(
    record: MaintenanceRecord,
    action: string,
    message?: string,
    updates: HoldUpdate[] = [],
  ): Promise<Result[]> {
    const { holds, store, audit, fleet } = this.deps;
    const { phase, by, actionKey, reason } = record;
    const known = this.#jobs.find((one) => one.record.id === record.id);
    const [was, node] = [known?.record.phase, known?.name ?? record.node];
    const job = known ?? this.#newJob(record);
    // No write is tried on a silent front end, so without this note the log would show only successes.
    const silent = unique(job.members().map(({ frontend }) => frontend)).filter(
      (name) => !fleet.require(name).current,
    );
    const waiting =
      silent.length > 0 ? `It had to wait for ${listOf(silent)}, which did not answer.` : undefined;
    holds.commit(updates, () => {
      maintenanceRecords(store).save(record);
      audit.record({
        by,
        actionKey,
        action,
        outcome: 'done',
        node,
        reason,
        before: was && { phase: was },
        after: { phase },
        message: [message, waiting].filter(Boolean).join(' ') || undefined,
      });
    });
    if (known) known.adopt(record);
    else this.#jobs.push(job);
    if (was !== phase) this.stepped.emit({ node, phase, by, reason });
    this.#setPace();

    const pollers = unique(job.members().map(({ frontend }) => fleet.require(frontend)));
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
    if (job.record.phase === 'ending') {
      if (job.members().length > 0) return undefined;
      job.finish();
      this.#jobs = this.#jobs.filter((other) => other !== job);
      return undefined;
    }
    if (job.record.returning)
      return job.returnAttempt
        ? undefined
        : this.#tryReturn(job).catch((error: unknown) => {
            if (!(error instanceof StoreError)) throw error;
          });
    const counting = this.#askTomcat(job);
    if (job.record.phase !== 'draining' && job.record.waivers.length === 0) return undefined;
    const { status, drain, facts } = assess(job, this.deps);
    this.#expireWaivers(job, facts);
    const next = job.record.phase === 'draining' && !counting ? nextDrainStep(status, drain) : null;
    if (!next) return undefined;
    return next.step === 'stop'
      ? this.#step({ ...job.record, phase: 'stopped', by: STEELYARD }, 'maintenance.stop', next.why)
      : this.#end(job.record, { by: STEELYARD, actionKey: randomUUID() }, next.why);
  }

  /** Gives whether the very first count of its sessions is still on its way. */
  #askTomcat(job: MaintenanceJob): boolean {
    const { tomcats, probes, readiness, fleet } = this.deps;
    const name = tomcatNameOf(job, this.deps);
    const tomcat = name === undefined ? null : tomcats.of(name);
    if (job.record.phase === 'draining') {
      job.sessions.observe(tomcat, tomcat !== null && isConfirmed(assess(job, this.deps).status));
      if (job.sessions.last !== job.record.sessions) job.update({ sessions: job.sessions.last });
    }
    if (name === undefined) return false;
    if (job.record.phase === 'draining') void tomcats.refresh(name, SESSIONS_MS);
    void job.activity.ask(
      () => tomcats.activity(name),
      () => ({
        intervalsMs: healthCheckIntervals(job.members(), fleet),
        probesSent: job.nodes.reduce((sum, node) => sum + probes.httpProbesTo(node), 0),
        checksSent: job.nodes.reduce((sum, node) => sum + readiness.checksTo(node), 0),
      }),
    );
    return tomcat?.readAt === null && tomcat.error === null;
  }

  /** A waiver is used up once its item has passed. That of traffic lasts, since a monitor comes back again and again. */
  #expireWaivers(job: MaintenanceJob, facts: SafetyFacts): void {
    if (!facts.members.every(({ answering }) => answering)) return;
    const waivers = job.record.waivers.filter(
      ({ check }) => check === 'traffic' || objectionsTo(check, facts).length > 0,
    );
    if (waivers.length < job.record.waivers.length) job.update({ waivers });
  }

  #setPace(): void {
    const involved = new Set(
      this.#jobs.flatMap((job) =>
        [...job.members(), ...job.nodes.flatMap(({ workers }) => workers)].map(({ frontend }) => frontend),
      ),
    );
    for (const poller of this.deps.fleet.pollers)
      poller.setFastPolling(
        'maintenance',
        involved.has(poller.config.name) || (this.#jobs.length > 0 && !poller.state.kind),
      );
  }

  /** Data of earlier versions has no list of names, so a rename made before the upgrade shows only in the entries. */
  #followFrontends(): void {
    const names = new Map(this.deps.fleet.pollers.map(({ config }) => [endpointKeyOf(config), config.name]));
    for (const job of this.#jobs) {
      const { entries } = job.record;
      const renamed = new Map(
        entries.flatMap(({ endpoint, frontend }) =>
          (names.get(endpoint) ?? frontend) === frontend
            ? []
            : [[frontend, names.get(endpoint) as string] as const],
        ),
      );
      if (renamed.size > 0) job.followRename((name) => renamed.get(name) ?? name);
    }
  }
}
