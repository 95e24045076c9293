/** The answer to "is anything wrong?" for a whole fleet. */
import { unique } from '@/lib/format/collections';
import { listOf, plural } from '@/lib/format/numbers';
import type { Rating } from './constants';
import { poolsOf, ratePool } from './groups';
import { rateFrontend, showsNothing } from './health';
import { worstRating } from './rating';
import type { Frontend } from './state';

export function verdictOf(
  frontends: Frontend[],
  isStale: (frontend: Frontend) => boolean,
): { rating: Rating; text: string } {
  const answering = frontends.filter((frontend) => !isStale(frontend));
  const ratings = poolsOf(answering).map((pool) => ratePool(pool, isStale));
  const workers = answering.flatMap(({ name, group, workers: own }) =>
    own.map((worker) => ({ ...worker, id: `${group ?? name} ${worker.name}` })),
  );
  const counts: [number, string, string][] = [
    ...(['bad', 'degraded', 'unknown'] as const).map((rating): [number, string, string] => [
      ratings.filter((one) => one === rating).length,
      'balancer',
      rating,
    ]),
    [
      unique(workers.filter(({ health }) => health === 'failed').map(({ id }) => id)).length,
      'standalone worker',
      'failed',
    ],
    [frontends.length - answering.length, 'front end', 'silent'],
    [answering.filter(showsNothing).length, 'front end', 'without a balancer'],
  ];
  const troubles = counts
    .filter(([count]) => count > 0)
    .map(([count, noun, what]) => `${plural(count, noun)} ${what}`);
  const rating = worstRating(
    frontends.map((frontend) => (isStale(frontend) ? 'unknown' : rateFrontend(frontend))),
  );
  if (troubles.length > 0) return { rating, text: listOf(troubles) };
  if (rating !== 'good') return { rating, text: 'No balancers found' };
  return { rating, text: ratings.length > 0 ? 'All balancers are good' : 'All standalone workers are good' };
}
