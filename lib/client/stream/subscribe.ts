/** Keeps the stream open while this page runs, and under the browser's present session. */
import { onSessionChange } from '@/lib/client/session-changes';
import { LiveState } from './live-state';
import { openTransport } from './transport';

export function subscribe(): () => void {
  const live = new LiveState();
  const listening = new AbortController();
  const { signal } = listening;
  let close: (() => void) | undefined;

  function connect(): void {
    close ??= openTransport((message, at) => live.receive(message, at));
  }
  function disconnect(): void {
    close?.();
    close = undefined;
  }
  function resume(): void {
    if (close) return;
    live.markLost();
    connect();
  }
  function freeze(): void {
    // The title of a frozen tab stays in view, and must not go on saying that all is good.
    if (close) live.markLost();
    disconnect();
  }

  // A message from the worker would evict a page from the back/forward cache.
  addEventListener('pagehide', disconnect, { signal });
  addEventListener('pageshow', resume, { signal });
  document.addEventListener('freeze', freeze, { signal });
  document.addEventListener('resume', resume, { signal });
  document.addEventListener('visibilitychange', () => live.flush(), { signal });
  const stopFollowingSession = onSessionChange(() => {
    if (!close) return;
    disconnect();
    connect();
  });
  const clock = setInterval(() => document.hidden || live.tick(), 1000);
  connect();
  return () => {
    listening.abort();
    stopFollowingSession();
    clearInterval(clock);
    disconnect();
    live.stop();
  };
}
