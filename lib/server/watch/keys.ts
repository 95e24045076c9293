import { yesNo } from '@/lib/server/config/values';

/** The config file's top-level keys for probes, history and alerts. */
export const watchKeys = {
  probe: yesNo.default(false),
};
