import { constants, setPriority } from 'node:os';

/** Lets the server and Apache have the processor before the caller. */
export function lowerPriority(): void {
  try {
    setPriority(constants.priority.PRIORITY_LOW);
  } catch {
    // A sandbox may forbid it, and the work gets done at any priority.
  }
}
