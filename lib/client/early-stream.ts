/** The stream is opened by a few lines in the page itself, so that its snapshot arrives while the scripts load. */
import { apiPath } from './paths';

interface Early {
  source: EventSource;
  heard: MessageEvent[];
  keep: (event: MessageEvent) => void;
}

const NAMES = ['snapshot', 'diff', 'changed', 'ping'];

export const OPEN_EARLY = `{const source=new EventSource(${JSON.stringify(apiPath('stream'))}),heard=[],keep=(event)=>heard.push(event);source.onerror=()=>source.close();for(const name of ${JSON.stringify(NAMES)})source.addEventListener(name,keep);window.earlyStream={source,heard,keep}}`;

/** The early stream with what it has heard so far, the first time and if it is still open; otherwise a new one. */
export function takeStream(): Omit<Early, 'keep'> {
  const holder = window as { earlyStream?: Early };
  const early = holder.earlyStream;
  delete holder.earlyStream;
  if (!early || early.source.readyState === EventSource.CLOSED)
    return { source: new EventSource(apiPath('stream')), heard: [] };
  for (const name of NAMES) early.source.removeEventListener(name, early.keep);
  return early;
}
