'use client';

import type { ReactNode } from 'react';
import { RenderError } from '@/components/ui/boundary';

export default function ShellError({ error }: { error: Error }): ReactNode {
  return (
    <main className="mx-auto max-w-3xl p-6">
      <title>Page fault · Steelyard</title>
      <RenderError what="Steelyard" error={error} retry={() => location.reload()} />
    </main>
  );
}
