/**
 * `npm install -g git+...` prepares its temporary clone by running `npm install` there, and that inherits
 * --global: it replaces the folder being installed, dependencies and all, with a link to the clone, which
 * npm then deletes. When npm calls `prepare` a second time, to pack the clone, this puts the folder back.
 */
import { cpSync, existsSync, mkdirSync, readFileSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

/**
 * @param {string} clone
 * @returns {void}
 */
export function repairGlobalGitInstall(clone) {
  const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: innerInstall } = process.env;
  if (!prefix || innerInstall || !basename(clone).startsWith('git-clone')) return;
  const target = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'steelyard');
  if (!existsSync(target) || realpathSync(target) !== realpathSync(clone)) return;

  unlinkSync(target);
  mkdirSync(target);
  /** @type {{ packages: Record<string, { dev?: boolean }> }} */
  const { packages } = JSON.parse(readFileSync(join(clone, 'package-lock.json'), 'utf8'));
  for (const [path, { dev }] of Object.entries(packages)) {
    if (path && !dev && existsSync(join(clone, path)))
      cpSync(join(clone, path), join(target, path), { recursive: true });
  }
}
