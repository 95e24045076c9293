/** Tells the browser's other windows that their common session cookie has been replaced or removed. */
import { BASE_PATH } from './paths';

type SessionChange = 'signed-in' | 'signed-out';

let channel: BroadcastChannel | undefined;

/** A channel does not hear its own messages, so a window sends and listens on the same one. */
function sessionChannel(): BroadcastChannel {
  return (channel ??= new BroadcastChannel(`steelyard-session:${BASE_PATH}`));
}

export function announceSessionChange(change: SessionChange): void {
  sessionChannel().postMessage(change);
}

/** Returns a function that stops listening. */
export function onSessionChange(listener: (change: SessionChange) => void): () => void {
  const receive = ({ data }: MessageEvent<SessionChange>): void => listener(data);
  sessionChannel().addEventListener('message', receive);
  return () => sessionChannel().removeEventListener('message', receive);
}
