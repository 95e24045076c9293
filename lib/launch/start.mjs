/**
 * `npm start -- ARGS` runs `steelyard ARGS`. The command runs in this process, so that it receives signals
 * and sets the exit code directly.
 */
import { pathToFileURL } from 'node:url';
import { COMMAND, prepare } from './prepare.mjs';

await prepare();
// npm runs scripts in the checkout, but relative paths mean the caller's folder.
process.chdir(process.env.INIT_CWD ?? '.');
await import(pathToFileURL(COMMAND).href);
