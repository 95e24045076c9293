import { buildServer, prepare } from './prepare.mjs';

await (process.argv[2] === 'server' ? buildServer() : prepare());
