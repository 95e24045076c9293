import type { ReactNode } from 'react';
import { Shell } from '@/components/shell/shell';
import { EARLY_STREAM_SCRIPT } from '@/lib/client/stream/early';

export default function DashboardLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <script dangerouslySetInnerHTML={{ __html: EARLY_STREAM_SCRIPT }} />
      <Shell>{children}</Shell>
    </>
  );
}
