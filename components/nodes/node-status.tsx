import { Flame, Hourglass, RadioTower, ShieldCheck, Wrench } from 'lucide-react';
import type { ReactNode } from 'react';
import { MemberBadge, RatingBadge } from '@/components/balancers/rating';
import { Badge } from '@/components/ui/badge';
import { type LiveMember, useLiveWorkers, useWarmUps } from '@/lib/client/nodes';
import { sumKnown } from '@/lib/model/groups';
import { healthOfNode, rateWorker, shownRating } from '@/lib/model/health';
import type { Maintenance, Node, Probe } from '@/lib/model/nodes';
import { worstRating } from '@/lib/model/rating';

export function NodeRating({ node, members }: { node: Node; members: LiveMember[] }): ReactNode {
  const workers = useLiveWorkers(node.workers);
  if (members.length + workers.length === 0) return <Badge>Not rated</Badge>;
  const shown = members.map(({ member, stale }) =>
    stale ? { ...member, health: 'unknown' as const } : member,
  );
  const health = healthOfNode(shown, workers);
  const rating = worstRating(shown.length > 0 ? shown.map(shownRating) : workers.map(rateWorker));
  const out = shown.find((member) => member.health === 'out' && member.rating === rating);
  return health === 'out' && out ? (
    <RatingBadge rating={rating} why={out.activation} />
  ) : (
    <MemberBadge member={{ health, rating }} />
  );
}

export function totalOf(members: LiveMember[], figure: 'rate' | 'busy'): number | null {
  return sumKnown(members.map(({ member, stale }) => (stale ? null : member[figure])));
}

export function MaintenanceBadge({
  maintenance: { safe, phase, awaitsReadiness },
}: {
  maintenance: Maintenance;
}): ReactNode {
  if (safe)
    return (
      <Badge tone="good" icon={ShieldCheck}>
        Safe to work on
      </Badge>
    );
  return (
    <Badge tone="degraded" icon={phase === 'stopped' ? Wrench : Hourglass}>
      {
        {
          draining: 'Draining',
          stopped: 'Not safe yet',
          ending: awaitsReadiness ? 'Not ready yet' : 'Ending',
        }[phase]
      }
    </Badge>
  );
}

/** The summary without its first words, which the badge beside it has already said. */
export function detailOf({ summary }: Maintenance): string {
  return summary.replace(/^(Safe to work on|Draining|Not safe yet|Ending)[:,] (.)/, (_, __, first: string) =>
    first.toUpperCase(),
  );
}

export function ProbeBadge({ probes }: { probes: Probe[] }): ReactNode {
  const has = (status: Probe['status']): boolean => probes.some((probe) => probe.status === status);
  if (probes.length === 0) return null;
  if (has('silent'))
    return (
      <Badge tone="bad" icon={RadioTower}>
        Does not answer
      </Badge>
    );
  return <Badge icon={RadioTower}>{has('answers') ? 'Answers' : 'Not reachable from here'}</Badge>;
}

export function WarmUpBadge({ node }: { node: string }): ReactNode {
  const warmUp = useWarmUps().find((one) => one.node === node);
  return (
    warmUp && (
      <Badge tone="accent" icon={Flame}>
        Warming up, {warmUp.percent}%
      </Badge>
    )
  );
}
