/** Installing one of these Debian packages starts a service on every interface, so they are only unpacked. */
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const DIR = fileURLToPath(new URL('../../node_modules/.cache/prometheus', import.meta.url));

/** Each is a program in the package of the same name. Older releases have promtool in the first. */
const TOOLS = ['prometheus', 'promtool', 'prometheus-alertmanager'];

function find(name) {
  return [join('/usr/bin', name), join(DIR, 'usr/bin', name)].find((path) => existsSync(path));
}

export function prometheusTool(name) {
  const path = find(name);
  if (!path) throw new Error(`${name} is missing. "npm test" unpacks it, or says how to.`);
  return path;
}

/**
 * Debian's Alertmanager does not start without its templates, and has no flag for where they are. The unpacked
 * copy gets a relative path of the same length, so it finds them when it is run in DIR.
 */
function relocateTemplates(program) {
  const bytes = readFileSync(program, 'latin1');
  const moved = bytes.replaceAll('/usr/share/prometheus/alertmanager', 'usr//share/prometheus/alertmanager');
  writeFileSync(program, moved, 'latin1');
}

/** Needs no privileges, only package lists that are up to date. Returns the first package that it could not get. */
export function unpackPrometheus() {
  mkdirSync(DIR, { recursive: true });
  for (const name of TOOLS) {
    if (find(name)) continue;
    try {
      execFileSync('apt-get', ['download', name], { cwd: DIR, stdio: 'ignore' });
      execFileSync('dpkg', ['-x', readdirSync(DIR).find((file) => file.startsWith(`${name}_`)), '.'], {
        cwd: DIR,
      });
      if (name === 'prometheus-alertmanager') relocateTemplates(join(DIR, 'usr/bin', name));
    } catch {
      return name;
    }
  }
  return undefined;
}
