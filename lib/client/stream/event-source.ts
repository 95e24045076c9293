/** One connection to the server's stream, from the shared worker or from a window. */

import { SILENCE_MS, type ServerEvent, type StreamEnd } from './protocol';

const EVENT_TYPES: ServerEvent['type'][] = ['snapshot', 'diff', 'changed', 'ping'];

/** Returns a function that closes the stream. One that fails or goes silent closes itself and calls `onEnd`. */
export function openEventSource(
  address: string,
  onEvent: (event: ServerEvent) => void,
  onEnd: (end: StreamEnd) => void,
): () => void {
  const source = new EventSource(address);
  let heard = false;
  let timer = setTimeout(end, SILENCE_MS);

  function close(): void {
    clearTimeout(timer);
    source.close();
  }
  function end(): void {
    close();
    onEnd({ type: heard ? 'lost' : 'refused' });
  }

  source.onerror = end;
  for (const type of EVENT_TYPES)
    source.addEventListener(type, ({ data }: MessageEvent<string>) => {
      // Diffs and pings on a stream that gave no snapshot would vouch for the state of an earlier one.
      if (!heard && type !== 'snapshot') return end();
      heard = true;
      clearTimeout(timer);
      timer = setTimeout(end, SILENCE_MS);
      onEvent({ type, data });
    });
  return close;
}
