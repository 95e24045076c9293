'use client';

import type { ReactNode } from 'react';
import { ErrorBoundary } from 'react-error-boundary';
import { Button } from './button';

/**
 * Replaces a component that failed to render. The message makes no claim about the servers, because their
 * state is not known here.
 */
export function RenderError({
  what,
  error,
  retry,
}: {
  what: string;
  error: unknown;
  retry: () => void;
}): ReactNode {
  return (
    <div
      role="alert"
      className="flex min-w-0 flex-wrap items-center justify-between gap-3 rounded-lg border border-dashed bg-panel px-4 py-3"
    >
      <div className="min-w-0">
        <p className="font-medium">{what} could not be shown.</p>
        <p className="text-xs wrap-anywhere text-muted">
          This is a fault in the page. Holds and maintenance carry on. {String(error)}
        </p>
      </div>
      <Button onClick={retry}>Try again</Button>
    </div>
  );
}

/** Keeps a fault in its children from blanking the rest of the screen. `what` starts a sentence. */
export function Boundary({ what, children }: { what: string; children: ReactNode }): ReactNode {
  return (
    <ErrorBoundary
      fallbackRender={({ error, resetErrorBoundary }) => (
        <RenderError what={what} error={error} retry={resetErrorBoundary} />
      )}
    >
      {children}
    </ErrorBoundary>
  );
}
