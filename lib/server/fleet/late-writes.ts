/** Writes that got no answer, which a server that was only slow may still carry out. */
import type { Problem } from '@/lib/model/state';
import type { Settings, Target } from '@/lib/model/targets';
import { type ObservedEdit, targetKey } from './edits';

/** How long a write that got no answer may still arrive, once the front end answers again. */
export const LATE_WRITE_MS = 30_000;

export function mayStillArrive(error: Problem | null | undefined): boolean {
  return ['timeout', 'connection', 'http_status', 'truncated', 'unknown_outcome'].includes(error?.code ?? '');
}

interface Write {
  target: Target;
  set: Settings;
  until: number;
}

function explains({ target, set }: Write, edit: ObservedEdit): boolean {
  const changed = Object.keys(set).filter((name) => name in edit.after);
  return (
    targetKey(target) === targetKey(edit.target) &&
    changed.length > 0 &&
    changed.every((name) => edit.after[name] === set[name])
  );
}

/** Those of one front end. Times are on the monotonic clock. */
export class LateWrites {
  #writes: Write[] = [];

  add(target: Target, set: Settings, now: number): void {
    this.#writes.push({ target, set, until: now + LATE_WRITE_MS });
  }

  /** A silent front end has had no chance to carry them out. */
  prolong(now: number): void {
    for (const write of this.#writes) write.until = now + LATE_WRITE_MS;
  }

  /** Marks the edits that these writes explain. A write arrives once, so the same edit again is somebody else's. */
  mark(edits: ObservedEdit[], now: number): ObservedEdit[] {
    const marked = edits.map((edit) => {
      const write = this.#writes.find((one) => explains(one, edit));
      // The write that Steelyard has just sent may be a second try, with the first still on its way.
      if (write && !edit.ours) this.#writes = this.#writes.filter((one) => one !== write);
      return write ? { ...edit, late: true } : edit;
    });
    this.#writes = this.#writes.filter(({ until }) => until > now);
    return marked;
  }
}
