import { Hourglass, RadioTower, ShieldCheck, Wrench } from 'lucide-react';
import type { ReactNode } from 'react';
import { RatingBadge } from '@/components/balancers/rating';
import { Badge } from '@/components/ui/badge';
import type { LiveMember } from '@/lib/client/nodes';
import { sumKnown } from '@/lib/model/groups';
import type { Maintenance, Probe } from '@/lib/model/nodes';
import { isUnproven, worstRating } from '@/lib/model/rating';

export function NodeRating({ members }: { members: LiveMember[] }): ReactNode {
  if (members.length === 0) return <Badge>Not rated</Badge>;
  const rating = worstRating(members.map(({ member, stale }) => (stale ? 'unknown' : member.rating)));
  const worst = members.find(({ member }) => member.rating === rating)?.member;
  const why = worst && rating !== 'good' && (worst.activation === 'active' ? worst.state : worst.activation);
  return (
    <RatingBadge
      why={why || undefined}
      rating={rating}
      unproven={rating === 'good' && members.some(({ member }) => isUnproven(member))}
    />
  );
}

export function totalOf(members: LiveMember[], figure: 'rate' | 'busy'): number | null {
  return sumKnown(members.map(({ member, stale }) => (stale ? null : member[figure])));
}

export function MaintenanceBadge({ maintenance: { safe, phase } }: { maintenance: Maintenance }): ReactNode {
  if (safe)
    return (
      <Badge tone="good" icon={ShieldCheck}>
        Safe to work on
      </Badge>
    );
  return (
    <Badge tone="degraded" icon={phase === 'stopped' ? Wrench : Hourglass}>
      {{ draining: 'Draining', stopped: 'Not safe yet', ending: 'Ending' }[phase]}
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
