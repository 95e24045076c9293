import { until } from '../lab';

/** The environment with which a server can be asked for `longestStall`. */
export const WATCH_STALLS = { NODE_OPTIONS: `--import ${new URL('stalls.mjs', import.meta.url).href}` };

/** Since it was last asked. */
export async function longestStall(steelyard) {
  const from = steelyard.output.length;
  process.kill(steelyard.pid, 'SIGUSR2');
  return Number(
    await until('the server’s figure', () => /stood still (.*)\n/.exec(steelyard.output.slice(from))?.[1]),
  );
}
