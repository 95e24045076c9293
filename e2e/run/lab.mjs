import { prepare } from '../../lib/launch/prepare.mjs';
import { installPackages } from './packages.mjs';

installPackages({ except: ['ansible-core', 'chromium', 'prometheus', 'systemd'] });
await prepare();
const { tsImport } = await import('tsx/esm/api');
await tsImport('../lab/play.ts', import.meta.url);
