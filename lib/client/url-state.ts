import { usePathname, useSearchParams } from 'next/navigation';
import { useCallback } from 'react';
import { create } from 'zustand';

/**
 * The parameters last written, and the URL that they made. The router learns of a new URL a moment late, and
 * a checkbox that waited for it would spring back under the click.
 */
const useWritten = create<{ href?: string; values: Record<string, string> }>(() => ({ values: {} }));

/** One parameter of the page's URL as state, so that a link shows what its sender saw. */
export function useParam(name: string): [string, (value: string) => void] {
  const set = useCallback(
    (value: string) => {
      const { href, values } = useWritten.getState();
      const earlier = href === location.href ? values : {};
      const url = new URL(location.href);
      if (value) url.searchParams.set(name, value);
      else url.searchParams.delete(name);
      history.replaceState(null, '', url);
      useWritten.setState({ href: location.href, values: { ...earlier, [name]: value } });
    },
    [name],
  );
  const path = usePathname();
  const written = useWritten(({ href, values }) =>
    href !== undefined && href === location.href && path === location.pathname ? values[name] : undefined,
  );
  const routed = useSearchParams().get(name);
  return [written ?? routed ?? '', set];
}
