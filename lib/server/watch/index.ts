import type { Core, Feature } from '@/lib/server/core';
import type { Maintenance } from '@/lib/server/maintenance';
import type { Probes } from '@/lib/server/probes';

/** History, events, alerts and metrics. */
export const createWatch: (core: Core, probes: Probes, maintenance: Maintenance) => Feature[] = () => [];
