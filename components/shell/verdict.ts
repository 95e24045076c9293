import { useConnection, useFrontends, useStaleness } from '@/lib/client/fleet';
import type { Rating } from '@/lib/model/constants';
import { verdictOf } from '@/lib/model/verdict';

/** The answer to "is anything wrong?", for the overview and for the tab. */
export function useVerdict(): { rating: Rating; text: string } {
  const frontends = useFrontends();
  const whyStale = useStaleness();
  const lost = useConnection(({ status }) => status === 'lost');
  if (lost) return { rating: 'unknown', text: 'Steelyard’s server does not answer' };
  if (!frontends) return { rating: 'unknown', text: 'Connecting' };

  return verdictOf(frontends, (frontend) => whyStale(frontend) !== null);
}
