/** Gathers the evidence about one front end, and remembers which findings were dismissed. */
import { DriverError } from '@/lib/drivers/driver';
import { KINDS } from '@/lib/model/kinds';
import type { Review } from '@/lib/model/review';
import { type Dismissal, dismissedAs, withDismissals } from '@/lib/review/dismissals';
import { reviewLive } from '@/lib/review/live';
import { ApiError } from '@/lib/server/base/errors';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';
import type { Store } from '@/lib/server/base/store/store';
import type { Audit, Author } from '@/lib/server/control/audit/audit';
import type { Fleet } from '@/lib/server/fleet/fleet';
import type { Poller } from '@/lib/server/fleet/poller';
import { readOnce } from '@/lib/server/fleet/read-once';
import type { Tomcats } from '@/lib/server/fleet/tomcats';

interface Deps {
  fleet: Fleet;
  tomcats: Tomcats;
  warmUps: { controls(frontend: string, balancer: string): boolean };
  store: Store;
  audit: Audit;
  log: Logger;
}

export class Reviewer {
  /** Emitted when a review may give a different result. */
  readonly changed: Signal<void>;
  /**
   * Whether each control URL is open without credentials. This is checked once for each run of Apache,
   * because the request shows in Apache's logs.
   */
  readonly #openChecks = new WeakMap<Poller, { generation: string | undefined; answer: Promise<boolean> }>();

  constructor(private readonly deps: Deps) {
    this.changed = new Signal(deps.log);
    const generations = new Map<string, string | undefined>();
    deps.fleet.polled.on(({ before, after, edits, generation, continuity }) => {
      const sameRun = generations.get(after.name) === generation && continuity !== 'reloaded';
      generations.set(after.name, generation);
      if (edits.length > 0 || !sameRun || before.reachable !== after.reachable) this.changed.emit();
    });
    deps.tomcats.changed.on(() => this.changed.emit());
  }

  async review(poller: Poller): Promise<Review> {
    const { fleet, tomcats, store } = this.deps;
    const { name, kind, error } = poller.state;
    if (!kind)
      throw new ApiError(
        502,
        error?.code ?? 'unread',
        `${name} has not been read, so it cannot be reviewed. ${error?.message ?? ''}`.trim(),
      );
    const unchecked = error ? [`It is silent, so this goes by its last reading. ${error.message}`] : [];
    const startup = await poller.startup().catch((thrown: unknown) => {
      if (!(thrown instanceof DriverError)) throw thrown;
      unchecked.push(
        `Its startup configuration, and with it the socket options and directive names, could not be read. ${thrown.message}`,
      );
      return null;
    });
    const open = await this.#isOpen(poller);

    const workerNodes = new Map(
      fleet.topology.nodes.flatMap((node) =>
        node.workers.filter(({ frontend }) => frontend === name).map(({ worker }) => [worker, node.name]),
      ),
    );
    let someJmxMissing = false;
    const { findings, changed } = reviewLive({
      kind,
      frontend: poller.state,
      startup,
      open,
      isWarming: (balancer) => this.deps.warmUps.controls(name, balancer),
      tomcatOf({ balancer = '', member = '', worker }) {
        const tomcat = tomcats.of(
          (worker ? workerNodes.get(worker) : fleet.nodeOf({ frontend: name, balancer, member })) ?? '',
        );
        someJmxMissing ||= !tomcat?.jmx;
        return tomcat;
      },
    });
    if (someJmxMissing)
      unchecked.push(
        'Routes, packet sizes and idle timeouts are compared only with Tomcats whose JMX proxy is configured and answers.',
      );
    unchecked.push(KINDS[kind].reviewBlindSpot);

    const dismissals = store.all<Dismissal>('SELECT * FROM dismissals WHERE frontend = ?', name);
    return {
      frontend: name,
      findings: withDismissals(findings, dismissals),
      changed,
      unchecked,
    };
  }

  async setDismissed(poller: Poller, id: string, dismissed: boolean, by: Author): Promise<Review> {
    const { store, audit } = this.deps;
    const { frontend, findings } = await this.review(poller);
    const finding = findings.find((one) => one.id === id);
    if (!finding)
      throw new ApiError(404, 'not_found', `${frontend} has no such finding. It may have been mended.`);
    store.transaction(() => {
      for (const part of dismissedAs(findings, finding)) {
        store.run('DELETE FROM dismissals WHERE frontend = ? AND finding = ?', frontend, part.id);
        const subjects = JSON.stringify(part.subjects.map(({ name }) => name));
        if (dismissed)
          store.run('INSERT INTO dismissals VALUES (?, ?, ?, ?)', frontend, part.id, subjects, by.name);
      }
      audit.record({
        by,
        action: dismissed ? 'review.dismiss' : 'review.restore',
        outcome: 'done',
        frontend,
        message: finding.title,
      });
    });
    this.changed.emit();
    return this.review(poller);
  }

  #isOpen(poller: Poller): Promise<boolean> {
    const { config, generation, state } = poller;
    const known = this.#openChecks.get(poller);
    if (known && known.generation === generation) return known.answer;
    if (!state.reachable || state.demo) return Promise.resolve(false);
    const { url, hostHeader, timeoutMs, tls } = config.endpoint;
    const withoutCredentials = {
      ...config,
      readOnly: false,
      endpoint: { url, hostHeader, timeoutMs, tls: { ca: tls?.ca, verify: tls?.verify } },
    };
    const answer = readOnce(withoutCredentials).then(
      ({ reachable, readOnly, balancers, workers }) =>
        reachable && !readOnly && (workers.length > 0 || balancers.some((balancer) => !balancer.readOnly)),
    );
    this.#openChecks.set(poller, { generation, answer });
    return answer;
  }
}
