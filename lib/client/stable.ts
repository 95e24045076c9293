import { useMemo } from 'react';

/** Plain data that keeps its identity for as long as its content stays the same. */
export function useStable<T>(value: T): T {
  const text = JSON.stringify(value);
  return useMemo(() => JSON.parse(text) as T, [text]);
}
