import type { Frontend } from '@/lib/model/state';
import { parseFrontend } from '@/lib/server/base/config/parse';
import { ConfigSource } from '@/lib/server/base/config/source';
import { createLog } from '@/lib/server/base/log';
import { readOnce } from '@/lib/server/fleet/read-once';

/** Reads these URLs without a running Steelyard; with none, every front end of the config file. */
export function readDirectly(urls: string[], file: string | undefined): Promise<Frontend[]> {
  const frontends =
    urls.length > 0 && file === undefined
      ? urls.map((url) => parseFrontend({ url }))
      : new ConfigSource({ file, urls }, createLog('silent')).current.frontends;
  return Promise.all(frontends.map(readOnce));
}
