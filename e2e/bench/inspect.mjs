/** Loaded into the server for the soak: on SIGUSR2 it collects garbage, and prints its heap and its live timers. */
import { createHook } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

setFlagsFromString('--expose-gc');
const collect = runInNewContext('gc');

// process.getActiveResourcesInfo() leaves out the timers that are unreferenced, which are most of them.
const timers = new Set();
createHook({
  init: (id, type) => type === 'Timeout' && timers.add(id),
  destroy: (id) => timers.delete(id),
}).enable();

process.on('SIGUSR2', () => {
  collect();
  setImmediate(() =>
    console.log(`inspected ${JSON.stringify({ heap: process.memoryUsage().heapUsed, timers: timers.size })}`),
  );
});
