import { createDriver } from '@/lib/drivers';
import type { Frontend } from '@/lib/model/state';
import type { FrontendConfig } from '@/lib/server/base/config/schema';
import { Poller } from './poller';

/** Reads a front end that no running poller has. A failure shows in the result. */
export async function readOnce(config: FrontendConfig): Promise<Frontend> {
  const poller = new Poller(config, 0, createDriver(config.endpoint), () => undefined);
  try {
    return await poller.refresh();
  } finally {
    await poller.stop();
  }
}
