import { prepare } from '../../lib/launch/prepare.mjs';
import { installPackages } from './packages.mjs';

installPackages({
  except: [
    'ansible-core',
    'chromium',
    'prometheus',
    'systemd',
    'tomcat10-user',
    'tomcat10-admin',
    'default-jre-headless',
  ],
});
await prepare();
const { tsImport } = await import('tsx/esm/api');
await tsImport('../chaos/index.ts', import.meta.url);
