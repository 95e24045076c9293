/** A window's connection to the shared worker. */
import { onPageChange } from './address';
import { type JoinedWorker, takeEarlyWorker } from './early';
import { SILENCE_MS, type StreamMessage, type WindowMessage, type WorkerMessage } from './protocol';
import { WORKER_URL, abandonWorker, workerName } from './worker-name';

export interface WorkerListener {
  /** `at` is when the message reached this window, by `performance.now()`. */
  onMessage(message: StreamMessage, at: number): void;
  /** The worker or this window has stood still, and joining again may help. */
  onSilence(): void;
  /** No worker can be had for now. */
  onFailure(): void;
}

/** How many workers in a row have not answered at all. */
let unanswered = 0;

function send({ port }: SharedWorker, message: WindowMessage): void {
  port.postMessage(message);
}

function disconnect(worker: SharedWorker): void {
  worker.onerror = worker.port.onmessage = null;
  send(worker, 'leave');
  worker.port.close();
}

function connect(): JoinedWorker | undefined {
  const early = takeEarlyWorker();
  // If the scripts were slow to load, the worker may have dropped this window for not answering.
  if (early && performance.now() - early.joinedAt < SILENCE_MS) return early;
  if (early) disconnect(early.worker);
  try {
    const name = workerName();
    const worker = new SharedWorker(WORKER_URL, { name });
    return { worker, name, joinedAt: performance.now(), buffered: [] };
  } catch {
    return undefined;
  }
}

/** Returns a function that leaves the worker. */
export function joinWorker(listener: WorkerListener): () => void {
  const joined = connect();
  if (!joined) {
    listener.onFailure();
    return () => undefined;
  }
  const { worker, name, buffered } = joined;
  let heardAt: number | undefined;
  let timer = setTimeout(onSilence, SILENCE_MS);
  const namePage = (): void => send(worker, { page: location.href });
  const stopFollowing = onPageChange(namePage);

  function leave(): void {
    stopFollowing();
    clearTimeout(timer);
    disconnect(worker);
  }
  function onSilence(): void {
    unanswered += Number(heardAt === undefined);
    // The window stays joined, since a worker whose script is merely slow to load can still take over.
    if (unanswered > 1) return listener.onFailure();
    leave();
    if (unanswered === 1) abandonWorker(name);
    listener.onSilence();
  }
  function receive({ data, timeStamp }: MessageEvent<WorkerMessage>): void {
    // Messages that queued up while this window stood still are too old to be shown as live.
    if (heardAt !== undefined && timeStamp - heardAt > SILENCE_MS) return onSilence();
    [heardAt, unanswered] = [timeStamp, 0];
    clearTimeout(timer);
    timer = setTimeout(onSilence, SILENCE_MS);
    if (data.type === 'heartbeat') send(worker, 'heartbeat');
    else listener.onMessage(data, timeStamp);
  }

  worker.onerror = () => {
    leave();
    listener.onFailure();
  };
  worker.port.onmessage = receive;
  namePage();
  buffered.splice(0).forEach(receive);
  return leave;
}
