/** A few lines in the page itself join the worker, so that the snapshot arrives while the scripts load. */
import type { WorkerMessage } from './protocol';
import { WORKER_NAME_KEY, WORKER_URL } from './worker-name';

export interface JoinedWorker {
  worker: SharedWorker;
  name: string;
  joinedAt: number;
  buffered: MessageEvent<WorkerMessage>[];
}

export const EARLY_STREAM_SCRIPT = `try{const name=localStorage.getItem(${JSON.stringify(WORKER_NAME_KEY)})??'0',worker=new SharedWorker(${JSON.stringify(WORKER_URL)},{name}),buffered=[];worker.port.onmessage=(event)=>buffered.push(event);worker.port.postMessage({page:location.href});worker.onerror=()=>delete window.earlyStream;window.earlyStream={worker,name,joinedAt:performance.now(),buffered}}catch{}`;

/** Only the first call gets the worker, and only if it has not failed to start. */
export function takeEarlyWorker(): JoinedWorker | undefined {
  const holder = window as { earlyStream?: JoinedWorker };
  const early = holder.earlyStream;
  delete holder.earlyStream;
  return early;
}
