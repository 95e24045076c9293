/** Gathers the evidence about one front end, and remembers which findings were dismissed. */
import { DriverError } from '@/lib/drivers/driver';
import type { Review } from '@/lib/model/review';
import { reviewLive } from '@/lib/review/live';
import type { Author } from '@/lib/server/audit/audit';
import type { Core } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import type { Poller } from '@/lib/server/fleet/poller';
import { readOnce } from '@/lib/server/fleet/read-once';

export class Reviewer {
  /** Asked once for each run of Apache, since a request without credentials shows in its logs. */
  readonly #open = new WeakMap<Poller, { generation: string | undefined; answer: Promise<boolean> }>();

  constructor(private readonly core: Core) {}

  async review(poller: Poller): Promise<Review> {
    const { fleet, tomcats, store } = this.core;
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
    let unseen = false;
    const { findings, changed } = reviewLive({
      kind,
      frontend: poller.state,
      startup,
      open,
      tomcatOf({ balancer = '', member = '', worker }) {
        const tomcat = tomcats.of(
          (worker ? workerNodes.get(worker) : fleet.nodeOf({ frontend: name, balancer, member })) ?? '',
        );
        unseen ||= !tomcat?.jmx;
        return tomcat;
      },
    });
    if (unseen)
      unchecked.push(
        'Routes, packet sizes and idle timeouts are compared only with Tomcats whose JMX proxy is configured and answers.',
      );
    unchecked.push(
      kind === 'jk'
        ? 'Apache does not show AJP secrets, so they are not checked.'
        : 'balancer-manager does not show members’ timeouts, so they are not checked.',
    );

    const dismissals = store.all<{ finding: string; subjects: string; who: string }>(
      'SELECT * FROM dismissals WHERE frontend = ?',
      name,
    );
    return {
      frontend: name,
      findings: findings.map((finding) => {
        const dismissal = dismissals.find((one) => one.finding === finding.id);
        // It comes back when it spreads to something that was not there to be dismissed.
        const covered = new Set(JSON.parse(dismissal?.subjects ?? '[]') as string[]);
        return {
          ...finding,
          dismissedBy:
            dismissal && finding.subjects.every((subject) => covered.has(subject.name))
              ? dismissal.who
              : null,
        };
      }),
      changed,
      unchecked,
    };
  }

  async setDismissed(poller: Poller, id: string, dismissed: boolean, by: Author): Promise<Review> {
    const { store, audit, stream } = this.core;
    const { frontend, findings } = await this.review(poller);
    const finding = findings.find((one) => one.id === id);
    if (!finding)
      throw new ApiError(404, 'not_found', `${frontend} has no such finding. It may have been mended.`);
    store.transaction(() => {
      store.run('DELETE FROM dismissals WHERE frontend = ? AND finding = ?', frontend, id);
      if (dismissed)
        store.run(
          'INSERT INTO dismissals VALUES (?, ?, ?, ?)',
          frontend,
          id,
          JSON.stringify(finding.subjects.map(({ name }) => name)),
          by.name,
        );
      audit.record({
        by,
        action: dismissed ? 'review.dismiss' : 'review.restore',
        outcome: 'done',
        frontend,
        message: finding.title,
      });
    });
    stream.announce('review');
    return this.review(poller);
  }

  #isOpen(poller: Poller): Promise<boolean> {
    const { config, generation, state } = poller;
    const known = this.#open.get(poller);
    if (known && known.generation === generation) return known.answer;
    if (!state.reachable || state.demo) return Promise.resolve(false);
    const { url, hostHeader, timeoutMs, tls } = config.endpoint;
    const stranger = {
      ...config,
      readOnly: false,
      endpoint: { url, hostHeader, timeoutMs, tls: { ca: tls?.ca, verify: tls?.verify } },
    };
    const answer = readOnce(stranger).then(
      ({ reachable, readOnly, balancers, workers }) =>
        reachable && !readOnly && (workers.length > 0 || balancers.some((balancer) => !balancer.readOnly)),
    );
    this.#open.set(poller, { generation, answer });
    return answer;
  }
}
