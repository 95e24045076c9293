import type { DemoFrontend } from './frontend';

const TICK_MS = 50;
/** Visitors leave after a few requests, so that a drain visibly finishes. */
const MAX_VISIT = 6;

/** Generates about `perSecond` requests, gently varying and spread over the front ends, until the returned function is called. */
export function sendVisitors(frontends: DemoFrontend[], balancer: string, perSecond: number): () => void {
  const sessions: { route: string; left: number }[] = [];
  let due = 0;
  let turn = 0;

  async function visit(): Promise<void> {
    const session = sessions.length > perSecond ? sessions.shift() : undefined;
    const frontend = frontends[turn++ % frontends.length];
    const answer = await frontend?.forward(
      balancer,
      session?.route,
      Math.round(10 + 150 * Math.random() ** 2),
    );
    const left = (session?.left ?? Math.ceil(Math.random() * MAX_VISIT)) - 1;
    if (answer && left > 0) sessions.push({ route: answer.route, left });
  }

  const timer = setInterval(() => {
    due += ((perSecond * TICK_MS) / 1000) * (1 + 0.15 * Math.sin(performance.now() / 9000));
    for (; due >= 1; due -= 1) void visit();
  }, TICK_MS);
  return () => clearInterval(timer);
}
