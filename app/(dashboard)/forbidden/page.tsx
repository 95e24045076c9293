import type { ReactNode } from 'react';
import { Empty, PageHeader } from '@/components/ui/layout';

/** The server sends this in place of a page that needs a higher role. */
export default function Forbidden(): ReactNode {
  return (
    <>
      <PageHeader title="For admins only" />
      <Empty>This page needs the admin role. Ask an admin for it.</Empty>
    </>
  );
}
