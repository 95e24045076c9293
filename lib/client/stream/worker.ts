/** The shared worker, which passes one stream on to all windows. `lib/launch/stream-worker.mjs` bundles it. */
import { streamAddress } from './address';
import { openEventSource } from './event-source';
import { RETRY_MS, type WindowMessage, type WorkerMessage } from './protocol';

const HEARTBEAT_MS = 2000;
/** A port does not report that its window has crashed or hangs, so a window that stops answering is dropped. */
const MAX_MISSED_HEARTBEATS = 5;
/** A change of password ends the stream just before the new cookie arrives, so the first retry waits for that. */
const FIRST_RETRY_MS = 250;

const windows = new Map<MessagePort, { missed: number; page: string }>();
let address = '';
let closeStream: (() => void) | undefined;
let retry: ReturnType<typeof setTimeout> | undefined;

function send(port: MessagePort, message: WorkerMessage): void {
  port.postMessage(message);
}

function broadcast(message: WorkerMessage): void {
  for (const port of windows.keys()) send(port, message);
}

function stop(): void {
  clearTimeout(retry);
  closeStream?.();
}

function wantedAddress(): string {
  return streamAddress([...windows.values()].map(({ page }) => page));
}

function reopen(): void {
  stop();
  address = wantedAddress();
  closeStream = openEventSource(address, broadcast, (end) => {
    broadcast(end);
    retry = setTimeout(reopen, end.type === 'lost' ? FIRST_RETRY_MS : RETRY_MS);
  });
}

function drop(port: MessagePort): void {
  windows.delete(port);
  port.close();
  if (windows.size === 0) stop();
  else if (wantedAddress() !== address) reopen();
}

function showPage(port: MessagePort, page: string): void {
  const joins = !windows.has(port);
  windows.set(port, { missed: 0, page });
  if (joins) send(port, { type: 'heartbeat' });
  // A new stream makes the server check the browser's present session, and send its present state and clock.
  // A copy of the state that was kept here could vouch for none of the three.
  if (joins || wantedAddress() !== address) reopen();
}

function listen(port: MessagePort): void {
  port.onmessage = ({ data }: MessageEvent<WindowMessage>) => {
    const known = windows.get(port);
    if (data === 'leave') drop(port);
    else if (data !== 'heartbeat') showPage(port, data.page);
    else if (known) known.missed = 0;
  };
}

addEventListener('connect', (event) => (event as MessageEvent).ports.forEach(listen));

setInterval(() => {
  for (const [port, heartbeats] of windows) {
    heartbeats.missed += 1;
    if (heartbeats.missed > MAX_MISSED_HEARTBEATS) drop(port);
  }
  broadcast({ type: 'heartbeat' });
}, HEARTBEAT_MS);
