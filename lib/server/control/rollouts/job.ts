/** One rollout at work. Each pass looks at the evidence and moves each node on; every move is stored. */
import { listOf } from '@/lib/format/numbers';
import { READY_TIMEOUT_SECONDS, type Witness } from '@/lib/model/constants';
import { FAILURE_REASONS } from '@/lib/model/health';
import type { Maintenance, Readiness } from '@/lib/model/nodes';
import { previewProblem } from '@/lib/model/preview';
import { isOver, nodesIn } from '@/lib/model/rollout-summary';
import type { TopologyNode } from '@/lib/model/topology';
import { monotonic } from '@/lib/server/base/clock';
import { type Author, STEELYARD } from '@/lib/server/control/audit/audit';
import { previewOf } from '@/lib/server/control/maintenance/preview';
import type { WarmUps } from '@/lib/server/control/warm-ups/warm-ups';
import { type PlanDeps, answeringAddresses, isUnchecked, nextBatch, readyTermsOf } from './plan';
import { type NodeRecord, type RolloutRecord, newNodeRecord } from './record';

/** A runner that has not been heard for this long has gone. It reports every second. */
const RUNNER_GONE_MS = 6000;
/** A node that is back is watched for this long before the next goes out. */
const OBSERVE_MS = 1500;

export interface RolloutDeps extends PlanDeps {
  warmUps: WarmUps;
}

export interface Journal {
  /** Stores the record, with an entry in the audit log and the timeline if `news` is given. */
  save(record: RolloutRecord, news?: { by: Author; action: string; text: string; node?: string }): void;
}

const ACTIVE: NodeRecord['state'][] = ['draining', 'safe', 'restarting', 'checking', 'warming'];

export class RolloutJob {
  /** These are on the monotonic clock. After a restart of the server, a runner gets time to report again. */
  #heardAt = performance.now();
  readonly #enteredAt = new WeakMap<NodeRecord, number>();

  constructor(
    readonly record: RolloutRecord,
    private readonly deps: RolloutDeps,
    private readonly journal: Journal,
  ) {}

  get runnerPresent(): boolean {
    return performance.now() - this.#heardAt < RUNNER_GONE_MS;
  }

  heard(): void {
    this.#heardAt = performance.now();
  }

  /** The node as the fleet has it now. It is found by its addresses, since its name can change. */
  locate({ addresses }: NodeRecord): TopologyNode | undefined {
    return this.deps.fleet.topology.nodes.find((node) =>
      node.addresses.some(({ key }) => addresses.includes(key)),
    );
  }

  /** The node's maintenance, if it is still this rollout's. */
  maintenanceOf({ maintenanceId }: NodeRecord): Maintenance | undefined {
    return maintenanceId === undefined
      ? undefined
      : this.deps.maintenance
          .list()
          .find(({ id, rollout }) => id === maintenanceId && rollout === this.record.id);
  }

  /** The balancers that cannot do without this node now. */
  missedBy(node: NodeRecord): string[] {
    const found = this.record.terms.force ? undefined : this.locate(node);
    return found ? this.deps.maintenance.missedBy(found) : [];
  }

  move(node: NodeRecord, state: NodeRecord['state'], detail: string): void {
    Object.assign(node, { state, detail, since: new Date().toISOString() });
    this.#enteredAt.set(node, performance.now());
    this.journal.save(this.record);
  }

  halt(code: string, message: string, node?: NodeRecord): void {
    if (node) this.move(node, 'failed', message);
    if (isOver(this.record) || this.record.state === 'halted') return;
    Object.assign(this.record, { state: 'halted', error: { code, message } });
    this.journal.save(this.record, {
      by: STEELYARD,
      action: 'halt',
      node: node?.name,
      text: `halted: ${message}`,
    });
  }

  /** Asks for the node to come back once it is ready. */
  async putBack(node: NodeRecord): Promise<void> {
    const { terms, actor } = this.record;
    const status = this.maintenanceOf(node);
    if (!status || status.phase === 'ending') return;
    const request = {
      ready: terms.ready,
      warmUpSeconds: terms.warmUpSeconds,
      force: isUnchecked(terms),
      connectors: node.connectors,
    };
    await this.deps.maintenance.end(this.deps.maintenance.requireNode(status.id), actor, request);
  }

  async advance(): Promise<void> {
    const { record } = this;
    // Just after a start, a node that has not been read yet would look as if it had gone.
    if (record.frontends.some((name) => this.deps.fleet.find(name)?.state.kind === null)) return;
    await Promise.all(record.nodes.map((node) => this.#advanceNode(node)));
    if (record.state !== 'running' || record.nodes.some(({ state }) => ACTIVE.includes(state))) return;
    if (nodesIn(record, 'waiting').length > 0)
      return record.runner && !this.runnerPresent ? undefined : this.#startBatch();
    this.#noteNewcomers();
    Object.assign(record, { state: 'done', endedAt: new Date().toISOString() });
    this.journal.save(record, { by: STEELYARD, action: 'done', text: 'is done' });
  }

  #secondsIn(node: NodeRecord): number {
    if (!this.#enteredAt.has(node)) this.#enteredAt.set(node, monotonic(node.since));
    return (performance.now() - (this.#enteredAt.get(node) ?? 0)) / 1000;
  }

  async #startBatch(): Promise<void> {
    const { maintenance, readiness } = this.deps;
    const { terms } = this.record;
    const waiting = new Map<TopologyNode, NodeRecord>();
    for (const node of this.record.nodes.filter(({ state }) => state === 'waiting')) {
      const found = this.locate(node);
      const other = found && maintenance.recordOf(found);
      if (found && !other) waiting.set(found, node);
      // One in somebody's maintenance is left to the end, since that may be over by then.
      else if (!found) this.move(node, 'skipped', 'It is no longer in Apache’s configuration.');
    }
    if (waiting.size === 0) return this.#skipOthers();

    const batch = nextBatch(this.deps, [...waiting.keys()], terms);
    const connectors = await Promise.all(batch.map((found) => answeringAddresses(this.deps, found, terms)));
    const unready = await this.#unreadyPeers(batch, [...waiting.keys()]);
    await Promise.all(
      this.record.frontends
        .flatMap((name) => this.deps.fleet.find(name) ?? [])
        .filter(({ current }) => current)
        .map((poller) => poller.refresh()),
    );
    // Nothing is awaited from here until the maintenances are recorded, so the guard's view holds.
    const nodes = batch.map((found) => waiting.get(found) as NodeRecord);
    const now = nodes.flatMap((node) => this.locate(node) ?? []);
    if (
      this.record.state !== 'running' ||
      nodes.some(({ state }) => state !== 'waiting') ||
      now.length < nodes.length ||
      now.some((found) => maintenance.recordOf(found))
    )
      return;
    const blind = now.find(
      (found, index) =>
        !isUnchecked(terms) &&
        !readiness.basisOf(found, readyTermsOf(this.deps, found, terms, connectors[index] ?? [])),
    );
    if (blind)
      return this.halt(
        'not_reachable',
        `${blind.name} does not answer Steelyard, which so could not tell when it is back. If the command itself waits for that, pass --no-probe.`,
      );
    const problem = terms.force ? null : previewProblem(previewOf(this.deps, ...now, ...unready));
    const why =
      unready.length > 0 ? ` The readiness check fails on ${listOf(unready.map(({ name }) => name))}.` : '';
    if (problem)
      return this.halt(
        problem.code,
        `${listOf(now.map(({ name }) => name))} cannot go out.${why} ${problem.message}`,
      );
    await Promise.all(
      nodes.map((node, index) =>
        this.#takeOut(
          Object.assign(node, { connectors: connectors[index] ?? [] }),
          now[index] as TopologyNode,
        ),
      ),
    );
  }

  /** The old release may lack the check's path, so a failure counts only if a node that is about to go out passes. */
  async #unreadyPeers(batch: TopologyNode[], waiting: TopologyNode[]): Promise<TopologyNode[]> {
    const { terms } = this.record;
    if (terms.ready === undefined) return [];
    const answers = await Promise.all(
      waiting.map((node) => this.deps.readiness.ask(node, readyTermsOf(this.deps, node, terms, []))),
    );
    const failing = waiting.filter((_, index) => answers[index]?.ok === false);
    return batch.every((node) => failing.includes(node))
      ? []
      : failing.filter((node) => !batch.includes(node));
  }

  /** Those that joined the balancer after the start were not restarted, which the summary must not hide. */
  #noteNewcomers(): void {
    const { nodes, balancer, frontends } = this.record;
    const known = nodes.map((node) => this.locate(node));
    for (const found of this.deps.fleet.topology.nodes) {
      const member = found.members.some(
        (ref) => ref.balancer === balancer && frontends.includes(ref.frontend) && !ref.address.endsWith(':0'),
      );
      if (member && !known.includes(found) && !nodes.some(({ name }) => name === found.name))
        nodes.push({
          ...newNodeRecord(found),
          state: 'skipped',
          detail: 'It joined the balancer after the start.',
        });
    }
  }

  #skipOthers(): void {
    for (const node of this.record.nodes.filter(({ state }) => state === 'waiting')) {
      const found = this.locate(node);
      const { owner, reason } = (found && this.deps.maintenance.recordOf(found)) ?? {};
      this.move(
        node,
        'skipped',
        `It is in ${owner?.name}’s maintenance${reason ? ` (${reason})` : ''}, which stands.`,
      );
    }
  }

  #startMaintenance(node: NodeRecord, found: TopologyNode, mode: 'drain' | 'stop'): Promise<unknown> {
    const { id, terms, actor, balancer } = this.record;
    const { quietSeconds, deadlineSeconds, atDeadline, force, reason = `Rolling ${balancer}` } = terms;
    const started = this.deps.maintenance.start(
      found,
      { mode, reason, force, quietSeconds, deadlineSeconds, atDeadline },
      actor,
      { id, ready: terms.ready },
    );
    node.maintenanceId = this.deps.maintenance.recordOf(found)?.id;
    return started;
  }

  #takeOut(node: NodeRecord, found: TopologyNode): Promise<unknown> {
    const started = this.#startMaintenance(node, found, 'drain');
    Object.assign(node, { name: found.name, drainedAt: new Date().toISOString(), outSeconds: null });
    this.move(node, 'draining', 'Draining.');
    return started;
  }

  async #advanceNode(node: NodeRecord): Promise<void> {
    if (node.state === 'waiting') return this.#adopt(node);
    if (node.state === 'warming' || node.state === 'done') return this.#watchReturned(node);
    if (!ACTIVE.includes(node.state)) return;
    const status = this.maintenanceOf(node);
    const taken = !status && this.deps.maintenance.list().find(({ id }) => id === node.maintenanceId);
    if (taken)
      return this.move(
        node,
        'skipped',
        `${taken.owner.name} has taken its maintenance over, and that stands.`,
      );
    if (node.state === 'checking') return this.#check(node, status);
    if (!status || status.phase === 'ending')
      return this.halt('cancelled', `The maintenance of ${node.name} was cancelled.`, node);
    if (node.state === 'draining') return this.#drain(node, status);
    const missedBy = node.state === 'safe' ? this.missedBy(node) : [];
    if (missedBy.length > 0) {
      this.move(node, 'waiting', '');
      this.halt(
        'last_member',
        `${node.name} is needed, since too few other members work in ${listOf(missedBy)}. Do not restart it: it goes back into service.`,
      );
      return this.putBack(node);
    }
    if (node.state === 'safe' || !this.record.runner) await this.#awaitRestart(node, status);
  }

  /** A crash may have come between storing a maintenance and storing that the node is in it. */
  #adopt(node: NodeRecord): void {
    const found = this.locate(node);
    const own = found && this.deps.maintenance.recordOf(found);
    if (own?.rollout !== this.record.id || own.phase === 'ending' || own.returning) return;
    Object.assign(node, { maintenanceId: own.id, drainedAt: own.since });
    this.move(node, 'draining', 'Draining.');
  }

  async #drain(node: NodeRecord, status: Maintenance): Promise<void> {
    node.detail = status.summary;
    if (status.blockedBy.length > 0)
      return this.halt('last_member', `${node.name} cannot go out. ${status.summary}`);
    if (!status.safe) {
      const late = this.#secondsIn(node) > (this.record.terms.timeoutSeconds ?? Infinity);
      return late
        ? this.halt('timeout', `Gave up waiting for ${node.name}. ${status.summary}`, node)
        : undefined;
    }
    const [tomcat, ready] = await Promise.all([
      this.deps.tomcats.activity(status.node),
      // Only a rollout without a runner watches for the node to go away.
      this.record.runner ? null : this.#askReady(node),
    ]);
    if (node.state !== 'draining' || !this.maintenanceOf(node)?.safe) return;
    Object.assign(node, {
      tomcat: tomcat ? { run: tomcat.run, ended: tomcat.ended } : undefined,
      wentAway: false,
      wasWell: ready?.ok,
      returning: false,
    });
    this.move(node, 'safe', 'Safe to restart.');
  }

  /** Whether its Tomcat is another than before, is the same, or does not answer; null where none can be asked. */
  async #compareTomcat(node: NodeRecord, name: string): Promise<'new' | 'old' | 'away' | null> {
    const { tomcat: before } = node;
    if (!before) return null;
    const now = await this.deps.tomcats.activity(name);
    if (!now) return 'away';
    if (now.ended < before.ended || (now.run && before.run && now.run !== before.run)) return 'new';
    before.ended = now.ended;
    return 'old';
  }

  async #askReady(node: NodeRecord): Promise<Readiness | null> {
    const { terms } = this.record;
    const found = isUnchecked(terms) ? undefined : this.locate(node);
    return found
      ? this.deps.readiness.ask(found, readyTermsOf(this.deps, found, terms, node.connectors))
      : null;
  }

  /** Where a person restarts the node, the rollout goes on once it has seen the node go away. */
  async #awaitRestart(node: NodeRecord, status: Maintenance): Promise<void> {
    if (!this.record.runner && !isUnchecked(this.record.terms)) {
      // A check that was failing before the node was stopped says nothing about a restart.
      const [tomcat, ready] = await Promise.all([
        this.#compareTomcat(node, status.node),
        this.#askReady(node),
      ]);
      if (node.state !== 'safe') return;
      node.wasWell ||= ready?.ok;
      if (tomcat === 'new' || tomcat === 'away' || (node.wasWell && ready?.ok === false)) {
        node.wentAway = true;
        return this.move(node, 'checking', 'It has gone away. Waiting for it to come back.');
      }
    }
    if (node.state === 'safe' && !this.maintenanceOf(node)?.safe) this.move(node, 'draining', status.summary);
  }

  async #check(node: NodeRecord, status: Maintenance | undefined): Promise<void> {
    const { terms } = this.record;
    const found = this.locate(node);
    if (!status) {
      node.outSeconds = Math.round((Date.now() - Date.parse(node.drainedAt ?? node.since)) / 1000);
      const active = found?.members.some((ref) => this.deps.fleet.member(ref)?.activation === 'active');
      const checked = (found && this.deps.readiness.of(found)?.text) ?? 'Nothing was checked.';
      return this.move(
        node,
        'warming',
        `${active ? '' : 'It was out before, and stays out. '}${checked}${node.tomcat && !node.wentAway ? ' Its Tomcat was not restarted.' : ''}`,
      );
    }
    if (!found)
      return this.halt(
        'not_found',
        `Apache’s configuration no longer has ${node.name} at its address.`,
        node,
      );
    if (this.#secondsIn(node) > (terms.timeoutSeconds ?? READY_TIMEOUT_SECONDS)) {
      if (status.phase === 'ending' && !status.awaitsReadiness)
        return this.halt('timeout', `Gave up waiting for ${node.name}. ${node.detail}`);
      const kept = this.#startMaintenance(node, found, 'stop');
      this.halt(
        'timeout',
        `${node.name} was not ready in time. ${node.detail.replace('It stays out until it is ready. ', '')}`,
        node,
      );
      return void (await kept);
    }
    if (status.phase === 'ending') {
      node.detail = status.summary.replace(/^Ending: (.)/, (_, first: string) => first.toUpperCase());
      if (status.awaitsReadiness) node.wasWell = found && !this.#failureOf(found);
      return;
    }
    if (!node.returning && !isUnchecked(terms) && (await this.#isOldProcess(node, status))) return;
    if (node.state !== 'checking') return;
    Object.assign(node, { returning: true, wasWell: found && !this.#failureOf(found) });
    await this.putBack(node);
  }

  /** A restart command may return before the old process is gone, and that one must not pass for the new. */
  async #isOldProcess(node: NodeRecord, status: Maintenance): Promise<boolean> {
    const tomcat = await this.#compareTomcat(node, status.node);
    if (tomcat === 'new' || tomcat === 'away') node.wentAway = true;
    if (tomcat === null || tomcat === 'new' || node.state !== 'checking') return false;
    const { restartWaitSeconds } = this.record.terms;
    node.detail =
      tomcat === 'away' ? 'Its Tomcat manager does not answer.' : 'Its Tomcat is still the old process.';
    // Some commands restart nothing, so the old process is accepted in the end if it never faltered.
    return tomcat === 'away' || this.#secondsIn(node) < restartWaitSeconds;
  }

  #failureOf({ members }: TopologyNode): Witness | undefined {
    return members.map((ref) => this.deps.fleet.member(ref)).find((member) => member?.failedBy)?.failedBy;
  }

  async #watchReturned(node: NodeRecord): Promise<void> {
    const found = this.locate(node);
    const elsewhere = !found || this.deps.maintenance.recordOf(found) !== undefined;
    const failure = elsewhere ? undefined : this.#failureOf(found);
    const late = this.#secondsIn(node) > (this.record.terms.timeoutSeconds ?? READY_TIMEOUT_SECONDS);
    // A failure that Apache remembers from before the restart gets time to clear.
    if (found && failure) return node.wasWell || late ? this.#takeOutAgain(node, found, failure) : undefined;
    node.wasWell = true;
    const warming = found?.members.some(
      ({ frontend, balancer }) =>
        this.deps.warmUps.controls(frontend, balancer) && this.deps.fleet.find(frontend)?.current,
    );
    if (node.state !== 'warming' || warming || this.#secondsIn(node) * 1000 < OBSERVE_MS) return;
    // Watching is slower than this, and ends with the rollout.
    const fails = async (): Promise<boolean> => (await this.#askReady(node))?.ok === false;
    const failed = !elsewhere && (await fails()) && (await fails());
    if (node.state !== 'warming') return;
    return failed && !this.deps.maintenance.recordOf(found)
      ? this.#takeOutAgain(node, found, 'readiness')
      : this.move(node, 'done', node.detail);
  }

  async #takeOutAgain(node: NodeRecord, found: TopologyNode, failure: Witness): Promise<void> {
    const stays = previewProblem(previewOf(this.deps, found)) !== null;
    const stopped = stays
      ? this.deps.warmUps.cancel(found.members)
      : this.#startMaintenance(node, found, 'stop');
    const fate = stays ? 'It stays in, since too few others are serving.' : 'It has been taken out again.';
    this.halt(
      'regressed',
      `${node.name} came back and then failed. ${FAILURE_REASONS[failure]}. ${fate}`,
      node,
    );
    await stopped;
  }
}
