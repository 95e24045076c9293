import { useConnection, useFrontends, useStaleness } from '@/lib/client/fleet';
import { listOf, plural } from '@/lib/format/numbers';
import type { Rating } from '@/lib/model/constants';
import { poolsOf } from '@/lib/model/groups';
import { isDoubted, isUnproven, worstRating } from '@/lib/model/rating';
import type { Member } from '@/lib/model/state';

/** The answer to "is anything wrong?", for the overview and for the tab. */
export function useVerdict(): { rating: Rating; text: string } {
  const frontends = useFrontends();
  const whyStale = useStaleness();
  const lost = useConnection(({ status }) => status === 'lost');
  if (lost) return { rating: 'unknown', text: 'Steelyard’s server does not answer' };
  if (!frontends) return { rating: 'unknown', text: 'Connecting' };

  const silent = frontends.filter(whyStale).length;
  const pools = poolsOf(frontends.filter((frontend) => !whyStale(frontend)));
  const ratings = pools.map(({ parts }) => worstRating(parts.map(({ balancer }) => balancer.rating)));
  const membersThat = (are: (member: Member) => boolean): number =>
    new Set(
      pools.flatMap(({ parts }) =>
        parts.flatMap(({ balancer }) => balancer.members.filter(are).map(({ name }) => name)),
      ),
    ).size;
  const [unproven, doubted] = [membersThat(isUnproven), membersThat(isDoubted)];
  const troubles = (['bad', 'degraded', 'unknown'] as const).flatMap((rating) => {
    const count = ratings.filter((other) => other === rating).length;
    return count > 0 ? `${plural(count, 'balancer')} ${rating}` : [];
  });
  if (silent > 0) troubles.push(`${plural(silent, 'front end')} silent`);
  if (unproven > 0) troubles.push(`${plural(unproven, 'member')} unproven`);
  if (doubted > 0) troubles.push(`${plural(doubted, 'member')} not answering`);
  if (troubles.length === 0)
    return pools.length > 0
      ? { rating: 'good', text: 'All balancers are good' }
      : { rating: 'unknown', text: 'No balancers found' };
  return { rating: worstRating([...ratings, silent > 0 ? 'unknown' : 'degraded']), text: listOf(troubles) };
}
