import { create } from 'zustand';

/** Other requests wait until the first snapshot is on screen, so that they do not compete with it. */
const MAX_WAIT_MS = 1000;

let markShown: () => void;
const onScreen = new Promise<void>((resolve) => (markShown = resolve));

/** Whether the first snapshot has been painted. What nobody needs in that first frame waits for this. */
export const usePastFirstFrame = create<boolean>(() => false);
void onScreen.then(() => usePastFirstFrame.setState(true));

export function afterFirstScreen(): Promise<unknown> {
  let timer: number;
  const timeout = new Promise((resolve) => (timer = window.setTimeout(resolve, MAX_WAIT_MS)));
  return Promise.race([onScreen, timeout]).finally(() => clearTimeout(timer));
}

/**
 * Call this once the snapshot has been rendered. Waiting requests start after the next frame, which paints
 * the snapshot.
 */
export function firstScreenRendered(): void {
  if (document.hidden) markShown();
  else requestAnimationFrame(() => setTimeout(markShown));
}
