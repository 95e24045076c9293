/** `npm run dev -- ARGS`: Next with hot reload, behind `steelyard serve ARGS`, which restarts when its code changes. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT, install } from './prepare.mjs';

/** @returns {Promise<number>} */
async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  await once(server.close(), 'close');
  return port;
}

await install();
const args = process.argv.slice(2);
const { values } = parseArgs({ args, strict: false, options: { 'base-path': { type: 'string' } } });
const port = String(await freePort());
const env = {
  ...process.env,
  NODE_ENV: /** @type {const} */ ('development'),
  NEXT_TELEMETRY_DISABLED: '1',
  STEELYARD_BUILD: `dev-${Date.now()}`,
  STEELYARD_DEV_BASE_PATH: `/${values['base-path'] ?? ''}`.replace(/\/+/g, '/').replace(/\/$/, ''),
  STEELYARD_DEV_NEXT_PORT: port,
};

const next = [
  join(ROOT, 'node_modules/next/dist/bin/next'),
  'dev',
  '--hostname',
  '127.0.0.1',
  '--port',
  port,
];
const watch = [join(ROOT, 'node_modules/tsx/dist/cli.mjs'), 'watch', '--clear-screen=false'];
const server = ['--tsconfig', join(ROOT, 'tsconfig.json'), join(ROOT, 'lib/cli/dev.ts'), ...args];
const children = [
  // Next's standard output would advertise its private port. Its errors and warnings still show.
  spawn(process.execPath, next, { cwd: ROOT, env, stdio: ['ignore', 'ignore', 'inherit'] }),
  spawn(process.execPath, [...watch, ...server], {
    cwd: process.env.INIT_CWD,
    env,
    stdio: ['ignore', 'inherit', 'inherit'],
  }),
];

/** @returns {void} */
function stop() {
  for (const child of children) child.kill();
}
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);
for (const child of children)
  child.on('exit', (code) => {
    if (!child.killed) process.exitCode = code ?? 1;
    stop();
  });
