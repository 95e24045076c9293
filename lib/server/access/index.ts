import { actorSchema } from '@/lib/model/session';
import { isLoopback } from '@/lib/model/topology';
import type { Feature } from '@/lib/server/core';
import { SetupError } from '@/lib/server/errors';
import { route } from '@/lib/server/http/route';
import { type Gate, localGate } from './gate';

export function createAccess(host: string): Feature & { gate: Gate } {
  if (!isLoopback(host)) {
    throw new SetupError(
      `Whoever reaches Steelyard can take a site down, so it listens only on this machine, not on ${host}.`,
    );
  }
  return {
    gate: localGate(),
    routes: [
      route({
        method: 'GET',
        path: '/api/v1/session',
        summary: 'Who is asking',
        role: 'viewer',
        reply: actorSchema,
        handle: ({ actor }) => actor,
      }),
    ],
  };
}
