/** Steady visitors for many URLs at once. They share one timer and keep their connections, which spares the CPU. */
import { Agent, get } from 'node:http';

const TICK_MS = 100;
const MAX_WORK_MS = 80;

export interface Stream {
  url: string;
  perSecond: number;
}

/** Sends requests until the returned function is called, or `maxSeconds` have passed. */
export function sendTraffic(streams: Stream[], maxSeconds: number): () => void {
  const agent = new Agent({ keepAlive: true, timeout: 3000 });
  const schedule = streams.map((stream) => ({ ...stream, due: Math.random() }));
  const timer = setInterval(() => {
    for (const stream of schedule)
      for (stream.due += (stream.perSecond * TICK_MS) / 1000; stream.due >= 1; stream.due -= 1) {
        const url = `${stream.url}/visit/${Math.floor(Math.random() * MAX_WORK_MS)}`;
        get(url, { agent }, (reply) => reply.resume()).on('error', () => undefined);
      }
  }, TICK_MS);
  const deadline = setTimeout(stop, maxSeconds * 1000);
  function stop(): void {
    clearInterval(timer);
    clearTimeout(deadline);
    agent.destroy();
  }
  return stop;
}
