import type { Tomcat } from '@/lib/model/tomcat';
import type { Core, Feature } from '@/lib/server/core';

export interface Tomcats extends Feature {
  /** Undefined for a node with no manager configured. */
  get(node: string): Tomcat | undefined;
}

export const createTomcats: (core: Pick<Core, 'config' | 'fleet' | 'stream' | 'log'>) => Tomcats = () => ({
  routes: [],
  get: () => undefined,
});
