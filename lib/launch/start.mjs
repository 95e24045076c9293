/** `npm start -- ARGS` is `steelyard ARGS`, run in this process so that signals and the exit code are its own. */
import { pathToFileURL } from 'node:url';
import { COMMAND, prepare } from './prepare.mjs';

await prepare();
// npm runs scripts in the checkout, but relative paths mean the caller's folder.
process.chdir(process.env.INIT_CWD ?? '.');
await import(pathToFileURL(COMMAND).href);
