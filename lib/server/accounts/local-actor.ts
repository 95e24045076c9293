import { userInfo } from 'node:os';
import type { Actor } from '@/lib/model/session';

/** Whoever runs this process, which is who a request from this machine is taken for when there is no sign-in. */
export function localActor(): Actor {
  const actor = { role: 'admin', groups: null, via: 'local' } as const;
  try {
    return { name: userInfo().username, ...actor };
  } catch {
    return { name: 'local', ...actor };
  }
}
