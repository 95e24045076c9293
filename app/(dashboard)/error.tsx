'use client';

import type { ReactNode } from 'react';
import { RenderError } from '@/components/ui/boundary';

/** The navigation and the stream stay, so that the other pages are one click away. */
export default function PageError({ error, reset }: { error: Error; reset: () => void }): ReactNode {
  return <RenderError what="This page" error={error} retry={reset} />;
}
