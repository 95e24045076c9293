import { repairGlobalGitInstall } from './git-install.mjs';
import { ROOT, buildServer, prepare } from './prepare.mjs';

await (process.argv[2] === 'server' ? buildServer() : prepare());
repairGlobalGitInstall(ROOT);
