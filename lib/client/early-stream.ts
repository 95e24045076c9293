/** The stream is opened by a few lines in the page itself, so that its snapshot arrives while the scripts load. */
import { apiPath } from './paths';

interface EarlyStream {
  source: EventSource;
  buffered: MessageEvent[];
  listener: (event: MessageEvent) => void;
}

const EVENT_NAMES = ['snapshot', 'diff', 'changed', 'ping'];

export const EARLY_STREAM_SCRIPT = `{const source=new EventSource(${JSON.stringify(apiPath('stream'))}),buffered=[],listener=(event)=>buffered.push(event);source.onerror=()=>source.close();for(const name of ${JSON.stringify(EVENT_NAMES)})source.addEventListener(name,listener);window.earlyStream={source,buffered,listener}}`;

/**
 * The first call returns the early stream and its buffered events, if that stream is still open. Otherwise a
 * new stream is opened.
 */
export function acquireStream(): Omit<EarlyStream, 'listener'> {
  const holder = window as { earlyStream?: EarlyStream };
  const early = holder.earlyStream;
  delete holder.earlyStream;
  if (!early || early.source.readyState === EventSource.CLOSED)
    return { source: new EventSource(apiPath('stream')), buffered: [] };
  for (const name of EVENT_NAMES) early.source.removeEventListener(name, early.listener);
  return early;
}
