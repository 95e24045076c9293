/** What is wrong at this moment, by key. */
import { listOf } from '@/lib/format/numbers';
import type { Alert } from '@/lib/model/events';
import { poolsOf } from '@/lib/model/groups';
import { type MemberRef, memberKey } from '@/lib/model/targets';
import type { Fleet } from '@/lib/server/fleet/fleet';

export type Condition = Omit<Alert, 'since'>;

/** `failing` members stay bad while Apache's rules count them good between two tries. */
export function conditionsOf(fleet: Fleet, failing: MemberRef[]): Map<string, Condition> {
  const conditions = new Map<string, Condition>();
  const add = (
    subject: Alert['subject'],
    name: string,
    frontends: string[],
    text: string,
    id: string = name,
  ): void =>
    void conditions.set(`${subject}/${id}`, { key: `${subject}/${id}`, subject, name, frontends, text });
  const { frontends } = fleet.state;
  for (const { name, error } of frontends)
    if (error) add('frontend', name, [name], `${name} is silent. ${error.message}`);

  const bad = [...failing];
  for (const { name, kind, scopeName, parts } of poolsOf(frontends)) {
    const empty = parts
      .filter(({ balancer }) => balancer.rating === 'bad')
      .map(({ frontend }) => frontend.name);
    const text = `${name} has no member that can take traffic on ${listOf(empty)}.`;
    if (empty.length > 0) add('balancer', name, empty, text, `${scopeName}/${kind}/${name}`);
    for (const { frontend, balancer } of parts) {
      // A spare without a port is stopped by design.
      for (const member of balancer.bad > 0 ? balancer.members : [])
        if (member.rating === 'bad' && member.port !== 0)
          bad.push({ frontend: frontend.name, balancer: name, member: member.name });
    }
  }
  const byNode = new Map<string, MemberRef[]>();
  for (const ref of bad) {
    const node = fleet.nodeOf(ref) ?? ref.member;
    byNode.set(node, [...(byNode.get(node) ?? []), ref]);
  }
  const failed = new Set(failing.map(memberKey));
  for (const [node, refs] of byNode) {
    const distinct = (key: keyof MemberRef): string[] => [...new Set(refs.map((ref) => ref[key]))].sort();
    const stopped = refs.every(
      (ref) => !failed.has(memberKey(ref)) && fleet.member(ref)?.activation === 'stopped',
    );
    const how = refs.some((ref) => failed.has(memberKey(ref)))
      ? 'has failed'
      : stopped
        ? 'is stopped'
        : 'is rated bad';
    add(
      'node',
      node,
      distinct('frontend'),
      `${node} ${how} in ${listOf(distinct('balancer'))} on ${listOf(distinct('frontend'))}.`,
    );
  }
  return conditions;
}
