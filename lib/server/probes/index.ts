import type { Core, Feature } from '@/lib/server/core';

export interface Probes extends Feature {
  /**
   * Probes a node now, on request, whether or not steady probing is on. `unreachable` is a node that has
   * never answered from here, which says nothing about its health.
   */
  check(node: string): Promise<'answers' | 'silent' | 'unreachable'>;
}

export const createProbes: (core: Core) => Probes = () => ({
  routes: [],
  check: () => Promise.resolve('unreachable'),
});
