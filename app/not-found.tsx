import type { ReactNode } from 'react';
import { Missing } from '@/components/shell/missing';
import { Shell } from '@/components/shell/shell';

export default function NotFound(): ReactNode {
  return (
    <Shell>
      <Missing what="page" />
    </Shell>
  );
}
