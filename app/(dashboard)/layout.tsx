import type { ReactNode } from 'react';
import { Shell } from '@/components/shell/shell';
import { OPEN_EARLY } from '@/lib/client/early-stream';

export default function DashboardLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <script dangerouslySetInnerHTML={{ __html: OPEN_EARLY }} />
      <Shell>{children}</Shell>
    </>
  );
}
