import NextLink from 'next/link';
import { type ComponentProps, type ReactNode, memo } from 'react';

/**
 * Prefetching is off because it would compete with the first screen, and a page's own data is only a few
 * kilobytes.
 */
export const Link = memo(function Link(props: ComponentProps<typeof NextLink>): ReactNode {
  return <NextLink prefetch={false} {...props} />;
});
