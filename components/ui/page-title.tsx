'use client';

import { useEffect } from 'react';
import { create } from 'zustand';

export const usePageTitle = create<{ title?: string }>(() => ({}));

/** Names the page in the browser's tab, where the shell adds the state of the fleet. */
export function PageTitle({ title }: { title: string }): null {
  useEffect(() => {
    usePageTitle.setState({ title });
    return () => usePageTitle.setState({ title: undefined });
  }, [title]);
  return null;
}
