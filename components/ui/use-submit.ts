import { useState } from 'react';

/** Runs a form's action once at a time, and keeps the message of its failure. */
export function useSubmit(): { busy: boolean; failure?: string; run(action: () => Promise<unknown>): void } {
  const [busy, setBusy] = useState(false);
  const [failure, setFailure] = useState<string>();
  function run(action: () => Promise<unknown>): void {
    if (busy) return;
    setBusy(true);
    action()
      .catch((error: unknown) => setFailure(error instanceof Error ? error.message : String(error)))
      .finally(() => setBusy(false));
  }
  return { busy, failure, run };
}
