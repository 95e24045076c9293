/** Loaded into the server: on SIGUSR2 it prints the longest time that it has stood still since the signal before. */
import { monitorEventLoopDelay } from 'node:perf_hooks';

const delays = monitorEventLoopDelay({ resolution: 2 });
delays.enable();

process.on('SIGUSR2', () => {
  console.log(`stood still ${delays.max / 1e6}`);
  delays.reset();
});
