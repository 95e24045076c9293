/** Brings the stream to this window: through the shared worker if it can, and by itself if it must. */
import { openOwnStream } from './own-stream';
import { RETRY_MS, SILENCE_MS, type StreamMessage } from './protocol';
import { joinWorker } from './worker-client';
import { WORKER_NAME_KEY } from './worker-name';

/** `at` is when the message reached this window, by `performance.now()`. */
export type Receiver = (message: StreamMessage, at: number) => void;

/** Reconnects by itself until the returned function is called. Each connection starts with a snapshot. */
export function openTransport(receive: Receiver): () => void {
  let leaveWorker: (() => void) | undefined;
  let closeOwn: (() => void) | undefined;
  let workerHasDelivered = false;
  let retry: number | undefined;
  // Each window has its own watchdog, since a worker that is dead cannot say so.
  let watchdog = window.setTimeout(reportLost, SILENCE_MS);

  function reportLost(): void {
    receive({ type: 'lost' }, performance.now());
  }
  function deliver(message: StreamMessage, at: number, pauseMs = 0): void {
    clearTimeout(watchdog);
    if ('data' in message)
      watchdog = window.setTimeout(reportLost, at + pauseMs + SILENCE_MS - performance.now());
    receive(message, at);
  }

  function stopOwn(): void {
    clearTimeout(retry);
    closeOwn?.();
    closeOwn = undefined;
  }
  function startOwn(): void {
    closeOwn ??= openOwnStream(
      (event, pauseMs) => deliver(event, performance.now(), pauseMs),
      (end) => {
        stopOwn();
        deliver(end, performance.now());
        // The worker may only have failed because the server was away, so it gets the next try.
        retry = window.setTimeout(join, RETRY_MS);
      },
    );
  }

  function onMessage(message: StreamMessage, at: number): void {
    if (message.type === 'snapshot') {
      workerHasDelivered = true;
      stopOwn();
    }
    // A proxy can refuse a worker where it admits a window, since only a window can ask for a certificate or
    // a password.
    if (message.type === 'refused' && !workerHasDelivered) startOwn();
    if (!closeOwn) deliver(message, at);
  }
  function onSilence(): void {
    if (!closeOwn) reportLost();
    join();
  }
  function join(): void {
    leaveWorker?.();
    leaveWorker = joinWorker({ onMessage, onSilence, onFailure: startOwn });
  }
  function followOtherWindows({ key }: StorageEvent): void {
    if (key === WORKER_NAME_KEY) join();
  }

  addEventListener('storage', followOtherWindows);
  join();
  return () => {
    removeEventListener('storage', followOtherWindows);
    clearTimeout(watchdog);
    leaveWorker?.();
    stopOwn();
  };
}
