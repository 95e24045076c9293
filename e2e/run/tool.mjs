import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from '../../lib/launch/prepare.mjs';

/** Runs an installed tool in the checkout, and exits if it fails. */
export function tool(name, ...args) {
  console.log(`\n> ${name} ${args.join(' ')}`);
  const { status } = spawnSync(join(ROOT, 'node_modules', '.bin', name), args, {
    cwd: ROOT,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
}
