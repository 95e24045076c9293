import type { Store } from './store';

/** A table of JSON records, each under its id. */
export class Records<T extends { id: string }> {
  constructor(
    private readonly store: Store,
    private readonly table: 'maintenance' | 'warm_ups' | 'rollouts',
  ) {}

  all(): T[] {
    return this.store
      .all<{ record: string }>(`SELECT record FROM ${this.table}`)
      .map(({ record }) => JSON.parse(record) as T);
  }

  save(record: T): void {
    this.store.run(
      `INSERT OR REPLACE INTO ${this.table} (id, record) VALUES (?, ?)`,
      record.id,
      JSON.stringify(record),
    );
  }

  delete({ id }: T): void {
    this.store.run(`DELETE FROM ${this.table} WHERE id = ?`, id);
  }
}
