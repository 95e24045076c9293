/** The stream of a window that cannot use the shared worker. */
import { onPageChange, streamAddress } from './address';
import { openEventSource } from './event-source';
import type { ServerEvent, StreamEnd } from './protocol';

/** All tabs share the browser's six connections, so a hidden tab connects only long enough to get a snapshot. */
const HIDDEN_PAUSE_MS = 10_000;

/** Returns a function that closes the stream. `pauseMs` says how long nothing is expected after an event. */
export function openOwnStream(
  onEvent: (event: ServerEvent, pauseMs: number) => void,
  onEnd: (end: StreamEnd) => void,
): () => void {
  let closeSource: (() => void) | undefined;
  let timer: number | undefined;
  let address = '';
  const stopFollowing = onPageChange(() => address !== streamAddress([location.href]) && open());

  function stop(): void {
    clearTimeout(timer);
    closeSource?.();
  }
  function close(): void {
    stop();
    stopFollowing();
    document.removeEventListener('visibilitychange', open);
  }
  function open(): void {
    stop();
    address = streamAddress([location.href]);
    closeSource = openEventSource(
      address,
      (event) => {
        if (document.hidden) {
          stop();
          timer = window.setTimeout(open, HIDDEN_PAUSE_MS);
        }
        onEvent(event, document.hidden ? HIDDEN_PAUSE_MS : 0);
      },
      (end) => {
        close();
        onEnd(end);
      },
    );
  }

  document.addEventListener('visibilitychange', open);
  open();
  return close;
}
