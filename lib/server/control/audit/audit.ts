/** The record of every change and attempt. Nothing prunes it. */
import type { AuditEntry, AuditPage, AuditQuery } from '@/lib/model/audit';
import type { Settings, Target } from '@/lib/model/targets';
import { ApiError } from '@/lib/server/base/errors';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';
import { type Store, storable } from '@/lib/server/base/store/store';
import type { WriteQueue } from '@/lib/server/base/store/write-queue';
import { ENTRY_COLUMNS, type Row, conditionOf, toEntry } from './rows';

export interface Author {
  name: string;
  via: string;
}

/** The author of what Steelyard does by itself. */
export const STEELYARD: Author = { name: 'Steelyard', via: 'steelyard' };

/** The action that a write is part of, and who is behind it. */
export interface Cause {
  by: Author;
  /** Entries with the same key are one action. An entry without a key is an action of its own. */
  actionKey?: string;
}

export interface NewEntry extends Cause {
  action: string;
  outcome: AuditEntry['outcome'];
  frontend?: string;
  target?: Target;
  node?: string | null;
  reason?: string | null;
  before?: Settings;
  after?: Settings;
  message?: string;
}

export type Settlement = Pick<NewEntry, 'outcome' | 'before' | 'after' | 'message'>;

export class Audit {
  readonly changed: Signal<void>;

  constructor(
    private readonly store: Store,
    private readonly writes: WriteQueue,
    log: Logger,
    /** Finds the node that an entry is about, when the caller does not name one. */
    private readonly nodeOf: (frontend: string, target: Target) => string | undefined,
  ) {
    this.changed = new Signal(log);
  }

  /**
   * Stores an entry now or throws a StoreError. Use this for an intent, which must be on disk before it is
   * carried out.
   */
  record(entry: NewEntry, at: string = new Date().toISOString()): number {
    const { by, frontend, target, actionKey = null } = entry;
    const first =
      actionKey === null
        ? undefined
        : this.store.get<{ id: number }>('SELECT id FROM audit WHERE actionKey = ?', actionKey);
    const node = entry.node ?? (frontend !== undefined && target ? this.nodeOf(frontend, target) : undefined);
    const texts = [
      by.name,
      by.via,
      entry.action,
      frontend,
      target?.balancer,
      target?.member,
      target?.worker,
      node,
      entry.reason,
    ];
    const { id } = this.store.run(
      `INSERT INTO audit (at, who, via, action, frontend, balancer, member, worker, node, reason, before, after, outcome, message, actionKey, firstId)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      at,
      ...texts.map(storable),
      JSON.stringify(entry.before ?? {}),
      JSON.stringify(entry.after ?? {}),
      entry.outcome,
      storable(entry.message),
      first ? null : actionKey,
      first?.id ?? null,
    );
    this.changed.emit();
    return id;
  }

  /**
   * Stores entries about what has already happened. On a full disk they wait in memory, so this never throws.
   */
  note(...entries: NewEntry[]): void {
    const at = new Date().toISOString();
    if (entries.length > 0) this.writes.enqueue(() => entries.forEach((entry) => this.record(entry, at)));
  }

  /** Gives pending entries their outcome, through the write queue like `note`. */
  settle(settlements: [id: number, Settlement][]): void {
    if (settlements.length === 0) return;
    this.writes.enqueue(() => {
      for (const [id, { outcome, before, after, message }] of settlements) {
        this.store.run(
          'UPDATE audit SET outcome = ?, before = coalesce(?, before), after = coalesce(?, after), message = ? WHERE id = ?',
          outcome,
          before ? JSON.stringify(before) : null,
          after ? JSON.stringify(after) : null,
          storable(message),
          id,
        );
      }
      this.changed.emit();
    });
  }

  /** Runs `work`, and records the attempt if that refuses it with an ApiError. */
  async noteRefusal<T>(attempt: Omit<NewEntry, 'outcome'>, work: () => T | Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      if (error instanceof ApiError) this.note({ ...attempt, outcome: 'refused', message: error.message });
      throw error;
    }
  }

  pending(): AuditEntry[] {
    return this.store.all<Row>(`SELECT ${ENTRY_COLUMNS} FROM audit WHERE outcome = 'pending'`).map(toEntry);
  }

  list(query: AuditQuery): AuditPage {
    const { sql, params } = conditionOf(query);
    const rows = this.store.all<Row>(
      `SELECT ${ENTRY_COLUMNS} FROM audit WHERE ${sql} AND id < ? ORDER BY id DESC LIMIT ?`,
      ...params,
      query.before ?? Number.MAX_SAFE_INTEGER,
      query.limit + 1,
    );
    const entries = rows.slice(0, query.limit).map(toEntry);
    return { entries, next: rows.length > query.limit ? (entries.at(-1)?.id ?? null) : null };
  }
}
