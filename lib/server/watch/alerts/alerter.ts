/** Fires an alert when something has been wrong for a while, and resolves it when that has been over for as long. */
import { isDeepStrictEqual } from 'node:util';
import type { Alert, Alerts } from '@/lib/model/events';
import type { ConfigSource } from '@/lib/server/base/config/source';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';
import type { Store } from '@/lib/server/base/store/store';
import type { WriteQueue } from '@/lib/server/base/store/write-queue';
import type { Maintenances } from '@/lib/server/control/maintenance/maintenance';
import type { Fleet } from '@/lib/server/fleet/fleet';
import type { Incidents } from '@/lib/server/watch/events/incidents';
import { conditionsOf } from './conditions';
import { Hook, type Message } from './hook';

const TICK_MS = 500;

const RESOLVED: Record<Alert['subject'], string> = {
  frontend: 'answers again',
  balancer: 'can take traffic again',
  node: 'is no longer bad',
  test: '',
};

interface Deps {
  store: Store;
  writes: WriteQueue;
  config: ConfigSource;
  fleet: Fleet;
  maintenance: Maintenances;
  incidents: Incidents;
  log: Logger;
}

export class Alerter {
  /** What `status` gives has changed. */
  readonly changed: Signal<void>;
  /** Stored, so that a restart neither repeats an alert nor forgets to resolve it. */
  readonly #firing = new Map<string, Alert>();
  /** Since when, on the monotonic clock, each condition has differed from what was last said about it. */
  #differing = new Map<string, number>();
  #hooks: Hook[] = [];
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();

  constructor(private readonly deps: Deps) {
    this.changed = new Signal(deps.log);
    for (const row of deps.store.all<{ key: string; alert: string }>('SELECT * FROM alerts'))
      this.#firing.set(row.key, JSON.parse(row.alert) as Alert);
    deps.config.changed.on(() => this.#configure());
    this.#configure();
  }

  get status(): Alerts {
    return { firing: [...this.#firing.values()], hooks: this.#hooks.map(({ status }) => status) };
  }

  async test(who: string): Promise<void> {
    const at = new Date().toISOString();
    const text = `A test from Steelyard, sent by ${who}. Nothing is wrong.`;
    const message: Message = {
      status: 'firing',
      key: 'test',
      subject: 'test',
      name: 'test',
      frontends: [],
      text,
      since: at,
      at,
    };
    await Promise.all(this.#hooks.map((hook) => hook.send(message)));
  }

  stop(): void {
    clearInterval(this.#timer);
    for (const hook of this.#hooks) hook.stop();
  }

  #configure(): void {
    const old = this.#hooks;
    this.#hooks = this.deps.config.current.alerts.hooks.map(
      (config) =>
        old.find((hook) => isDeepStrictEqual(hook.config, config)) ??
        new Hook(config, () => this.changed.emit()),
    );
    for (const hook of old) if (!this.#hooks.includes(hook)) hook.stop();
    this.changed.emit();
  }

  #tick(): void {
    const { fleet, maintenance, config } = this.deps;
    const conditions = conditionsOf(fleet, this.deps.incidents.failing());
    const quiet = new Set(maintenance.list().map(({ node }) => `node/${node}`));
    // A front end that has not been read since the start cannot say that the trouble is over.
    const unknown = ({ frontends }: Alert): boolean =>
      frontends.some((name) => fleet.find(name)?.state.kind === null);
    const now = performance.now();
    const differing = new Map<string, number>();
    for (const key of new Set([...conditions.keys(), ...this.#firing.keys()])) {
      const [condition, alert] = [conditions.get(key), this.#firing.get(key)];
      if (quiet.has(key) || (alert && (condition || unknown(alert)))) continue;
      const since = this.#differing.get(key) ?? now;
      if (now - since < config.current.alerts.after) differing.set(key, since);
      else if (condition)
        this.#send('firing', { ...condition, since: new Date(Date.now() - (now - since)).toISOString() });
      else if (alert)
        this.#send('resolved', {
          ...alert,
          text: `${alert.name} ${this.#gone(alert) ? 'is no longer watched' : RESOLVED[alert.subject]}.`,
        });
    }
    this.#differing = differing;
  }

  #gone({ frontends }: Alert): boolean {
    return frontends.every((name) => !this.deps.fleet.find(name));
  }

  #send(status: Message['status'], alert: Alert): void {
    const { writes, store, fleet } = this.deps;
    if (status === 'firing') this.#firing.set(alert.key, alert);
    else this.#firing.delete(alert.key);
    writes.enqueue(() =>
      status === 'firing'
        ? store.run('INSERT OR REPLACE INTO alerts VALUES (?, ?)', alert.key, JSON.stringify(alert))
        : store.run('DELETE FROM alerts WHERE key = ?', alert.key),
    );
    this.changed.emit();
    // Playing with the demo must not wake anybody.
    if (alert.frontends.every((name) => fleet.find(name)?.state.demo)) return;
    for (const hook of this.#hooks) hook.enqueue({ status, ...alert, at: new Date().toISOString() });
  }
}
