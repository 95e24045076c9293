import NextLink from 'next/link';
import type { ComponentProps, ReactNode } from 'react';

/** Without prefetching, which would compete with the first screen; a page's own data is a few kilobytes. */
export function Link(props: ComponentProps<typeof NextLink>): ReactNode {
  return <NextLink prefetch={false} {...props} />;
}
