import { closeSync, existsSync, fdatasync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Database from 'libsql/promise';
import { SetupError, describeFileError } from '@/lib/server/base/errors';
import { DATA_FILE, explainStoreError, requireData } from './store';

const SYNC_MS = 20;

/**
 * Copies a consistent snapshot of the data without migrating it. The file appears atomically, and only its
 * owner can read it.
 */
export async function backUp(dir: string, file: string): Promise<void> {
  const source = join(dir, DATA_FILE);
  requireData(dir);
  if (existsSync(file))
    throw new SetupError(`${file} exists, and a backup overwrites nothing. Choose another name.`);
  const temporary = resolve(`${file}.${process.pid}.tmp`);
  try {
    const descriptor = openSync(temporary, 'wx', 0o600);
    const data = new Database(source, {});
    // Left to pile up, the copy's writes would hold up each of the server's when they finally went to disk.
    const syncing = setInterval(() => fdatasync(descriptor, () => undefined), SYNC_MS);
    try {
      await data.exec(`PRAGMA busy_timeout = 10000; VACUUM INTO '${temporary.replaceAll("'", "''")}'`);
    } finally {
      clearInterval(syncing);
      data.close();
    }
    fsyncSync(descriptor);
    closeSync(descriptor);
    renameSync(temporary, file);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw new SetupError(
      `Cannot back up to ${file}: ${explainStoreError(error) ?? `${describeFileError(error)}.`}`,
    );
  }
}
