/** Fires an alert when something has been wrong for a while, and resolves it when that has been over for as long. */
import { isDeepStrictEqual } from 'node:util';
import { unique } from '@/lib/format/collections';
import type { Alert, Alerts } from '@/lib/model/events';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';
import type { Store } from '@/lib/server/base/store/store';
import type { WriteQueue } from '@/lib/server/base/store/write-queue';
import { type Condition, type ConditionDeps, type StoredAlert, conditionsOf } from './conditions';
import { Hook, type Message } from './hook';
import { keyFor, renamedAlert } from './identity';
import { nodeOfAlert, resolutionOf } from './resolution';

const TICK_MS = 500;

interface Deps extends ConditionDeps {
  store: Store;
  writes: WriteQueue;
  log: Logger;
}

const publicly = ({ addresses, ...alert }: StoredAlert): Alert => alert;

export class Alerter {
  /** What `status` gives has changed. */
  readonly changed: Signal<void>;
  /** Stored, so that a restart neither repeats an alert nor forgets to resolve it. */
  readonly #firing = new Map<string, StoredAlert>();
  /** Since when, on the monotonic clock, each condition has differed from what was last said about it. */
  #differing = new Map<string, number>();
  /** The keys of alerts whose text may have a front end's old name. */
  readonly #outdated = new Set<string>();
  #hooks: Hook[] = [];
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();

  constructor(private readonly deps: Deps) {
    this.changed = new Signal(deps.log);
    for (const row of deps.store.all<{ key: string; alert: string }>('SELECT * FROM alerts'))
      this.#firing.set(row.key, JSON.parse(row.alert) as StoredAlert);
    deps.fleet.renamed.on((rename) => {
      for (const [key, alert] of this.#firing) {
        if (alert.frontends.every((name) => rename(name) === name)) continue;
        this.#store(key, renamedAlert(alert, rename));
        this.#outdated.add(key);
      }
    });
    deps.config.changed.on(() => this.#configure());
    this.#configure();
  }

  get status(): Alerts {
    return {
      firing: [...this.#firing.values()].map(publicly),
      hooks: this.#hooks.map(({ status }) => status),
    };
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

  #conditions(): Map<string, Condition> {
    return new Map(
      conditionsOf(this.deps).map((condition) => {
        const key = keyFor(condition, this.#firing, this.deps.fleet);
        return [key, { ...condition, key }];
      }),
    );
  }

  #tick(): void {
    const { fleet, maintenance, config } = this.deps;
    const conditions = this.#conditions();
    const inMaintenance = (about: Condition): boolean => {
      const node =
        about.subject === 'node' || about.subject === 'probe' ? nodeOfAlert(about, fleet) : undefined;
      return node !== undefined && maintenance.recordOf(node) !== undefined;
    };
    const now = performance.now();
    const differing = new Map<string, number>();
    for (const key of new Set([...conditions.keys(), ...this.#firing.keys()])) {
      const [condition, alert] = [conditions.get(key), this.#firing.get(key)];
      if (inMaintenance((condition ?? alert) as Condition)) continue;
      if (alert && condition) {
        this.#widen(alert, condition);
        continue;
      }
      const resolution = alert && resolutionOf(alert, this.deps);
      if (resolution === null) continue;
      const since = this.#differing.get(key) ?? now;
      if (now - since < config.current.alerts.after) differing.set(key, since);
      else if (condition)
        this.#send('firing', { ...condition, since: new Date(Date.now() - (now - since)).toISOString() });
      else if (alert && resolution) this.#send('resolved', { ...alert, text: resolution });
    }
    this.#differing = differing;
  }

  /** Trouble that has spread to further front ends is over only when those can say so too. */
  #widen(alert: StoredAlert, condition: Condition): void {
    const frontends = unique([...alert.frontends, ...condition.frontends]).sort();
    if (this.#outdated.delete(alert.key) || frontends.length > alert.frontends.length)
      this.#store(alert.key, { ...alert, ...condition, frontends });
  }

  #store(key: string, alert: StoredAlert | undefined): void {
    const { writes, store } = this.deps;
    if (alert) this.#firing.set(key, alert);
    else this.#firing.delete(key);
    writes.enqueue(() =>
      alert
        ? store.run('INSERT OR REPLACE INTO alerts VALUES (?, ?)', key, JSON.stringify(alert))
        : store.run('DELETE FROM alerts WHERE key = ?', key),
    );
    this.changed.emit();
  }

  #send(status: Message['status'], alert: StoredAlert): void {
    this.#store(alert.key, status === 'firing' ? alert : undefined);
    // Playing with the demo must not wake anybody.
    if (alert.frontends.length > 0 && alert.frontends.every((name) => this.deps.fleet.find(name)?.state.demo))
      return;
    for (const hook of this.#hooks)
      hook.enqueue({ status, ...publicly(alert), at: new Date().toISOString() });
  }
}
