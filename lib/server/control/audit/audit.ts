/** The record of every change and attempt. Nothing prunes it. */
import type { AuditEntry, AuditPage, AuditQuery } from '@/lib/model/audit';
import type { Settings, Target } from '@/lib/model/targets';
import { ApiError } from '@/lib/server/base/errors';
import type { Logger } from '@/lib/server/base/log';
import { Signal } from '@/lib/server/base/signal';
import { type Param, type Store, storable } from '@/lib/server/base/store/store';
import type { WriteQueue } from '@/lib/server/base/store/write-queue';

export interface Author {
  name: string;
  via: string;
}

/** The author of what Steelyard does by itself. */
export const STEELYARD: Author = { name: 'Steelyard', via: 'steelyard' };

export interface NewEntry {
  by: Author;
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

type Row = Omit<AuditEntry, 'before' | 'after'> & { before: string; after: string };

const EXACT_FILTERS = ['who', 'action', 'frontend', 'balancer', 'member', 'node', 'outcome'] as const;
const SEARCHED = [...EXACT_FILTERS, 'worker', 'reason', 'before', 'after', 'message'];

function toEntry(row: Row): AuditEntry {
  return { ...row, before: JSON.parse(row.before) as Settings, after: JSON.parse(row.after) as Settings };
}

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
    const { by, frontend, target } = entry;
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
      `INSERT INTO audit (at, who, via, action, frontend, balancer, member, worker, node, reason, before, after, outcome, message)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      at,
      ...texts.map(storable),
      JSON.stringify(entry.before ?? {}),
      JSON.stringify(entry.after ?? {}),
      entry.outcome,
      storable(entry.message),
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
    return this.store.all<Row>("SELECT * FROM audit WHERE outcome = 'pending'").map(toEntry);
  }

  list(query: AuditQuery): AuditPage {
    const conditions: [sql: string, value: Param | undefined][] = [
      ...EXACT_FILTERS.map((column): [string, Param | undefined] => [`${column} = ?`, query[column]]),
      [
        `instr(lower(${SEARCHED.map((column) => `coalesce(${column}, '')`).join(" || ' ' || ")}), lower(?)) > 0`,
        query.q,
      ],
      ['at >= ?', query.from && new Date(query.from).toISOString()],
      ['at <= ?', query.to && new Date(query.to).toISOString()],
      ['id < ?', query.before],
    ];
    const used = conditions.filter(
      (condition): condition is [string, Param] => condition[1] !== undefined && condition[1] !== '',
    );
    const rows = this.store.all<Row>(
      `SELECT * FROM audit WHERE ${['1', ...used.map(([sql]) => sql)].join(' AND ')} ORDER BY id DESC LIMIT ?`,
      ...used.map(([, value]) => value),
      query.limit + 1,
    );
    const entries = rows.slice(0, query.limit).map(toEntry);
    return { entries, next: rows.length > query.limit ? (entries.at(-1)?.id ?? null) : null };
  }
}
