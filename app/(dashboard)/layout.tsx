import type { ReactNode } from 'react';
import { Shell } from '@/components/shell/shell';
import { EARLY_STREAM_SCRIPT } from '@/lib/client/early-stream';

export default function DashboardLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <script dangerouslySetInnerHTML={{ __html: EARLY_STREAM_SCRIPT }} />
      <Shell>{children}</Shell>
    </>
  );
}
