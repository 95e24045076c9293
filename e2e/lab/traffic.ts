/** Requests through a balancer, counted by which backend answers. */
import { get } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Answer {
  /** The backend's name, or `failed`. */
  node: string;
  body: string;
  /** The session cookie, if one was set. */
  cookie?: string;
}

/** On a connection of its own, as a new visitor's would be. */
export function ask(url: string, cookie?: string): Promise<Answer> {
  return new Promise((resolve) => {
    const fail = (error: Error) => resolve({ node: 'failed', body: error.message });
    get(
      url,
      { agent: false, headers: cookie ? { cookie } : {}, signal: AbortSignal.timeout(30_000) },
      (reply) => {
        let body = '';
        reply.on('data', (chunk) => (body += chunk)).on('error', fail);
        reply.on('end', () =>
          resolve({
            node: reply.statusCode === 200 ? body.trim().split(' ')[0]! : 'failed',
            body: body.trim(),
            cookie: reply.headers['set-cookie']?.[0]?.split(';')[0],
          }),
        );
      },
    ).on('error', fail);
  });
}

/** A cookie that sticks to this route. */
export const sticky = (route: string) => `JSESSIONID=0123456789.${route}`;

export async function tally(url: string, requests: number, cookie?: string): Promise<Record<string, number>> {
  const counts: Record<string, number> = {};
  for (let sent = 0; sent < requests; sent += 1) {
    const { node } = await ask(url, cookie);
    counts[node] = (counts[node] ?? 0) + 1;
  }
  return counts;
}

/** One visitor's steady requests, which end by themselves after `maxSeconds`. */
export function steadyTraffic(
  url: string,
  { pauseMs = 25, maxSeconds = 180, cookie = undefined as string | undefined } = {},
) {
  const answers: (Answer & { at: number })[] = [];
  let deadline = performance.now() + maxSeconds * 1000;
  const done = (async () => {
    while (performance.now() < deadline) {
      const at = performance.now();
      answers.push({ ...(await ask(url, cookie)), at });
      await sleep(pauseMs);
    }
  })();
  return {
    answers,
    async stop() {
      deadline = 0;
      await done;
      return answers;
    },
  };
}
