/**
 * A checkpoint moves the write-ahead log into the database, and waits for the disk twice. SQLite would do that within
 * a commit, on the thread that polls Apache. This does it on a connection whose calls run on another thread.
 */
import { join } from 'node:path';
import Database from 'libsql/promise';
import { DATA_FILE, type Store } from './store';

const EVERY_MS = 5000;
/** The server's own connection checkpoints only if the log grows to this many pages all the same. */
const FALLBACK_PAGES = 50_000;

/** Returns the function that stops it. */
export function startCheckpoints(store: Store): () => Promise<void> {
  const database = new Database(join(store.dir, DATA_FILE), {});
  store.get(`PRAGMA wal_autocheckpoint = ${FALLBACK_PAGES}`);
  store.get('PRAGMA journal_size_limit = 16000000');
  let running: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    store.shareIfPossible();
    // A failure, as on a full disk, shows in the server's own writes.
    running ??= (database.exec('PRAGMA wal_checkpoint(PASSIVE)') as Promise<unknown>)
      .catch(() => undefined)
      .finally(() => (running = undefined));
  }, EVERY_MS).unref();
  return async () => {
    clearInterval(timer);
    await running;
    database.close();
  };
}
