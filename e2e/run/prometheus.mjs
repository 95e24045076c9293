/** Installing Debian's prometheus package starts a service on every interface, so it is only unpacked. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const DIR = fileURLToPath(new URL('../../node_modules/.cache/prometheus', import.meta.url));

export function prometheusTool(name) {
  return [join('/usr/bin', name), join(DIR, 'usr/bin', name)].find((path) => existsSync(path));
}

/** Needs no privileges, only package lists that are up to date. Returns whether both tools are there. */
export function unpackPrometheus() {
  // Newer releases have promtool in a package of its own.
  for (const name of ['prometheus', 'promtool']) {
    if (prometheusTool(name)) continue;
    mkdirSync(DIR, { recursive: true });
    try {
      execFileSync('apt-get', ['download', name], { cwd: DIR, stdio: 'ignore' });
      execFileSync('dpkg', ['-x', readdirSync(DIR).find((file) => file.startsWith(`${name}_`)), '.'], {
        cwd: DIR,
      });
    } catch {
      return false;
    }
  }
  return true;
}
