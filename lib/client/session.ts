import useSWR from 'swr';
import { lacksRole } from '@/lib/model/permissions';
import type { Actor } from '@/lib/model/session';
import type { Role } from '@/lib/model/words';

export function useActor(): Actor | undefined {
  // The shell fetches it; a hundred rows that mount must not each ask again.
  return useSWR<Actor>('session', null).data;
}

/** Why whoever is signed in may not use what needs this role. The server decides; this only says so in advance. */
export function useLack(role: Role): string | null {
  const actor = useActor();
  return actor ? lacksRole(actor, role) : null;
}
