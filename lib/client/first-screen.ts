/** Other requests wait until the first snapshot is on screen, so that they do not compete with it. */
const MAX_WAIT_MS = 1000;

let shown: () => void;
const onScreen = new Promise<void>((resolve) => (shown = resolve));

export function afterFirstScreen(): Promise<unknown> {
  let timer: number;
  const overdue = new Promise((resolve) => (timer = window.setTimeout(resolve, MAX_WAIT_MS)));
  return Promise.race([onScreen, overdue]).finally(() => clearTimeout(timer));
}

/** Called when the snapshot has been rendered; the frame after that shows it. */
export function firstScreenRendered(): void {
  if (document.hidden) shown();
  else requestAnimationFrame(() => setTimeout(shown));
}
