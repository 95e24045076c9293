import useSWRImmutable from 'swr/immutable';
import { lacksRole } from '@/lib/model/permissions';
import type { Actor } from '@/lib/model/session';
import type { Role } from '@/lib/model/words';
import { call } from './api';

export function useActor(): Actor | undefined {
  // Immutable, so that a hundred rows that mount do not each ask again; the stream says when it has changed.
  return useSWRImmutable('session', (key) => call<Actor>('GET', key)).data;
}

/** Why whoever is signed in may not use what needs this role. The server decides; this only says so in advance. */
export function useLack(role: Role): string | null {
  const actor = useActor();
  return actor ? lacksRole(actor, role) : null;
}
