import NextLink from 'next/link';
import { type ComponentProps, type ReactNode, memo } from 'react';

/** Without prefetching, which would compete with the first screen; a page's own data is a few kilobytes. */
export const Link = memo(function Link(props: ComponentProps<typeof NextLink>): ReactNode {
  return <NextLink prefetch={false} {...props} />;
});
