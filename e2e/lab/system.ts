/** Where Debian and Ubuntu put the servers. */
import { existsSync } from 'node:fs';

function installed(path: string): string {
  if (!existsSync(path))
    throw new Error(`${path} is missing. "npm test" installs the servers, or says how to.`);
  return path;
}

export const httpdBinary = () => installed('/usr/sbin/apache2');
export const modulePath = (name: string) => installed(`/usr/lib/apache2/modules/mod_${name}.so`);
export const catalinaHome = () => installed('/usr/share/tomcat10');
export const tomcatManager = () => installed('/usr/share/tomcat10-admin/manager');
