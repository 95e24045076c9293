import { closeSync, existsSync, fsyncSync, openSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import Database from 'libsql';
import { SetupError, describeFileError } from '@/lib/server/base/errors';
import { DATA_FILE, requireData } from './store';

/**
 * Copies a consistent snapshot of the data without migrating it. The file appears atomically, and only its
 * owner can read it.
 */
export function backUp(dir: string, file: string): void {
  const source = join(dir, DATA_FILE);
  requireData(dir);
  if (existsSync(file))
    throw new SetupError(`${file} exists, and a backup overwrites nothing. Choose another name.`);
  const temporary = resolve(`${file}.${process.pid}.tmp`);
  try {
    const descriptor = openSync(temporary, 'wx', 0o600);
    const data = new Database(source);
    data.exec('PRAGMA busy_timeout = 10000');
    data.prepare('VACUUM INTO ?').run([temporary]);
    data.close();
    fsyncSync(descriptor);
    closeSync(descriptor);
    renameSync(temporary, file);
  } catch (error) {
    if (existsSync(temporary)) rmSync(temporary);
    throw new SetupError(`Cannot back up to ${file}: ${describeFileError(error)}.`);
  }
}
