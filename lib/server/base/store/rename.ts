/** Gives front ends their new names in the tables that no service holds in memory. */
import type { Store } from './store';

/** No name has a line break, so names that begin with one cannot clash while two front ends swap theirs. */
const ASIDE = '\n';

const placeOf = (name: string): string => `"frontend":${JSON.stringify(name)}`;

/** Call it inside a transaction. The audit log keeps the names of its time, except in entries that await a reading. */
export function renameInStore(store: Store, renames: ReadonlyMap<string, string>): void {
  const move = (from: string, to: string): void => {
    // A series may exist under both names, and then its frames are joined.
    const twins = store.all<{ old: number; kept: number }>(
      `SELECT old.id AS old, kept.id AS kept FROM history_series AS old JOIN history_series AS kept USING (balancer, members)
       WHERE old.frontend = ? AND kept.frontend = ?`,
      from,
      to,
    );
    for (const { old, kept } of twins) {
      store.run('UPDATE history_frames SET series = ? WHERE series = ?', kept, old);
      store.run('DELETE FROM history_series WHERE id = ?', old);
    }
    store.run('UPDATE history_series SET frontend = ? WHERE frontend = ?', to, from);
    store.run('UPDATE OR REPLACE dismissals SET frontend = ? WHERE frontend = ?', to, from);
    store.run("UPDATE audit SET frontend = ? WHERE outcome = 'pending' AND frontend = ?", to, from);
    store.run(
      'UPDATE events SET places = replace(places, ?, ?) WHERE instr(places, ?) > 0',
      placeOf(from),
      placeOf(to),
      placeOf(from),
    );
  };
  const entangled = [...renames.values()].some((to) => renames.has(to));
  for (const [from, to] of renames) move(from, entangled ? ASIDE + to : to);
  if (entangled) for (const to of renames.values()) move(ASIDE + to, to);
}
