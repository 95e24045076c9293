import type { Core, Feature } from '@/lib/server/core';
import type { Probes } from '@/lib/server/probes';
import { Signal } from '@/lib/server/signal';

/** A step in a node's maintenance that belongs on the timeline. */
export interface MaintenanceStep {
  node: string;
  step: 'started' | 'stopped' | 'safe' | 'withdrawn' | 'deadline' | 'cancelled' | 'ended';
  /** In plain words, as a whole sentence. */
  text: string;
}

export interface Maintenance extends Feature {
  has(node: string): boolean;
  stepped: Signal<MaintenanceStep>;
}

export const createMaintenance: (core: Core, probes: Probes) => Maintenance = (core) => ({
  routes: [],
  has: () => false,
  stepped: new Signal(core.log),
});
