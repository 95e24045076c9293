import { useSearchParams } from 'next/navigation';
import { useCallback } from 'react';

/** One parameter of the page's URL as state, so that a link shows what its sender saw. */
export function useParam(name: string): [string, (value: string) => void] {
  const set = useCallback(
    (value: string) => {
      const url = new URL(window.location.href);
      if (value) url.searchParams.set(name, value);
      else url.searchParams.delete(name);
      window.history.replaceState(null, '', url);
    },
    [name],
  );
  return [useSearchParams().get(name) ?? '', set];
}
