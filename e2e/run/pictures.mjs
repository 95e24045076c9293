import { prepare } from '../../lib/launch/prepare.mjs';
import { installPackages } from './packages.mjs';

installPackages({ except: ['ansible-core', 'prometheus', 'systemd'] });
await prepare();
const { tsImport } = await import('tsx/esm/api');
await tsImport('../pictures.ts', import.meta.url);
