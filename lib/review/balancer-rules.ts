/** Rules about a balancer as a whole, for both modules. */
import type { Kind } from '@/lib/model/constants';
import { KINDS } from '@/lib/model/kinds';
import { permanentLines } from '@/lib/model/permanent';
import type { Member } from '@/lib/model/state';
import type { Settings } from '@/lib/model/targets';
import { looksLikeMilliseconds } from './connection-rules';
import type { Definitions } from './definitions';
import type { Backend, Balancer } from './effective';
import type { Violation } from './findings';
import type { RuleId } from './rule-descriptions';

const MIN_RECOVER_SECONDS = 10;

/**
 * `directive` selects the line that the finding points to. `fix` is either the settings that fix the fault,
 * or advice as text.
 */
type Fault = [rule: RuleId, member: Backend | undefined, directive: string, fix: Settings | string];

function* routeFaults(kind: Kind, { members, stickySession, stickyName }: Balancer): Generator<Fault> {
  const sticky = KINDS[kind].isSticky({ stickySession, stickyName });
  const routeCounts = new Map<string | undefined, number>();
  for (const { route } of members) routeCounts.set(route, (routeCounts.get(route) ?? 0) + 1);
  const domains = new Set(members.map(({ domain }) => domain));
  const seen = new Set<string>();
  for (const member of members) {
    const { route, redirect, hotStandby, hotSpare } = member;
    const uniqueRoute = { route: '<its jvmRoute>' };
    // A standby may share a route on purpose: mod_proxy tries it for that route only after the other member,
    // which pairs the two.
    if (route && seen.has(route) && !hotStandby) yield ['duplicate-route', member, 'route', uniqueRoute];
    if (route && !hotStandby) seen.add(route);
    if (route === '' && sticky && members.length > 1 && !hotSpare && !hotStandby)
      yield ['missing-route', member, 'route', uniqueRoute];
    if (redirect && !routeCounts.has(redirect) && !domains.has(redirect) && !routeCounts.has(undefined))
      yield [
        'redirect-nowhere',
        member,
        'redirect',
        { redirect: members.find((other) => other.route && other.route !== route)?.route ?? '<a route>' },
      ];
  }
  if (stickyName === '' && seen.size > 1)
    yield ['not-sticky', undefined, '', { stickyName: 'JSESSIONID|jsessionid' }];
}

function* faults(kind: Kind, balancer: Balancer): Generator<Fault> {
  const {
    members,
    recoverTime,
    maxReplyTimeouts,
    maxAttempts,
    stickySessionForce,
    stickySession,
    stickyName,
  } = balancer;
  yield* routeFaults(kind, balancer);
  if (stickySessionForce && stickySession !== false && stickyName !== '')
    yield ['sticky-force', undefined, 'sticky_session_force', { stickySessionForce: false }];
  // Activation is not counted: a member that is out for maintenance is no fault of the configuration.
  const addressable = members.filter(({ port, socket }) => port !== 0 || socket);
  if (addressable.length === 1 && !addressable[0]?.name.includes('$('))
    yield ['no-failover', undefined, 'balance_workers', KINDS[kind].addMemberLine(balancer.name)];
  else if (maxAttempts === 0 && addressable.length > 1)
    yield ['no-failover', undefined, '', { maxAttempts: addressable.length - 1 }];
  if (recoverTime !== undefined && recoverTime < MIN_RECOVER_SECONDS)
    yield ['short-recovery', undefined, 'recover_time', { recoverTime: 60 }];
  if (recoverTime && looksLikeMilliseconds(recoverTime))
    yield [
      'milliseconds-for-seconds',
      undefined,
      'recover_time',
      { recoverTime: Math.max(recoverTime / 1000, MIN_RECOVER_SECONDS) },
    ];
  if (maxReplyTimeouts === 0 && members.some(({ replyTimeout }) => replyTimeout))
    yield ['reply-timeouts', undefined, 'max_reply_timeouts', { maxReplyTimeouts: 10 }];
  if (balancer.nonceless)
    yield [
      'no-nonce',
      undefined,
      '',
      `# Remove nonce=None from the ProxySet or ProxyPass of balancer://${balancer.name}.`,
    ];
  for (const member of KINDS[kind].hasHealthChecks ? members : []) {
    if (member.healthMethod !== undefined && member.healthMethod !== 'NONE') continue;
    const method =
      member.scheme === 'ajp' ? 'CPING' : /^https?$/.test(member.scheme ?? '') ? 'OPTIONS' : 'TCP';
    yield ['no-health-check', member, '', { healthMethod: method, healthInterval: 10_000 }];
  }
}

export function* balancerViolations(
  kind: Kind,
  balancers: Balancer[],
  definitions: Definitions,
): Generator<Violation> {
  for (const balancer of balancers) {
    for (const [rule, member, directive, remedy] of faults(kind, balancer)) {
      const target = { balancer: balancer.name, member: member?.name };
      const subject = member?.name ?? balancer.name;
      const lines =
        typeof remedy === 'string' ? [remedy] : permanentLines(kind, target, remedy, member as Member).lines;
      const named = rule === 'milliseconds-for-seconds' ? directive : undefined;
      // Only the BalancerMember line of each member's block is kept, so that the fixes for many members form
      // one list.
      const fix =
        KINDS[kind].namesMembersByUrl && member
          ? lines.filter((line) => line.includes('BalancerMember')).map((line) => line.trim())
          : lines;
      yield { rule, directive: named, subject, line: definitions.lineOf(subject, directive), fix };
    }
  }
}
