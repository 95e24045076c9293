/** The system packages that the lab and the browser tests need. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { findChromium } from '../support/chromium.mjs';

const runs = (command, ...args) => spawnSync(command, args, { stdio: 'ignore' }).status === 0;

const PACKAGES = {
  'apache2-bin': () => existsSync('/usr/sbin/apache2'),
  'apache2-utils': () => existsSync('/usr/bin/htpasswd'),
  'libapache2-mod-jk': () => existsSync('/usr/lib/apache2/modules/mod_jk.so'),
  'tomcat10-user': () => existsSync('/usr/share/tomcat10/skel/conf/web.xml'),
  'tomcat10-admin': () => existsSync('/usr/share/tomcat10-admin/manager'),
  'default-jre-headless': () => runs('java', '-version'),
  openssl: () => runs('openssl', 'version'),
  chromium: () => findChromium() !== undefined,
};

/** Installs what is missing if this user may, saying so first. Otherwise it prints the command and exits. */
export function installPackages({ except = [] } = {}) {
  const missing = Object.keys(PACKAGES).filter((name) => !except.includes(name) && !PACKAGES[name]());
  if (missing.length === 0) return;
  const command = `apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends ${missing.join(' ')}`;
  const shell =
    process.getuid?.() === 0 ? ['sh'] : runs('sudo', '-n', 'true') ? ['sudo', '-n', 'sh'] : undefined;
  if (shell && runs('apt-get', '--version')) {
    console.log(`Installing system packages: ${missing.join(', ')}`);
    if (spawnSync(shell[0], [...shell.slice(1), '-c', command], { stdio: 'inherit' }).status === 0) return;
  }
  console.error(
    `Real servers are needed, and some are missing. On Debian or Ubuntu, run:\n\n  sudo sh -c '${command}'\n`,
  );
  process.exit(1);
}
