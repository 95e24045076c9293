/** Combines the reviews of several front ends, so that what they share is said once. */
import { groupBy, unique } from '@/lib/format/collections';
import type { Coverage, FleetReview, SharedDrift, SharedFinding } from '@/lib/model/fleet-review';
import { type Review, SEVERITIES } from '@/lib/model/review';
import type { Frontend } from '@/lib/model/state';
import type { MemberRef } from '@/lib/model/targets';

export interface Part {
  frontend: Pick<Frontend, 'name' | 'group' | 'kind' | 'reachable' | 'error'>;
  review: Review | undefined;
  /** The review did not finish in time, so `review` is an earlier one or none. */
  late: boolean;
}

interface Placed<T> {
  item: T;
  frontend: Part['frontend'];
}

function itemsOf<T>(parts: Part[], pick: (review: Review) => T[] | null): Placed<T>[] {
  return parts.flatMap(({ frontend, review }) =>
    ((review && pick(review)) ?? []).map((item) => ({ item, frontend })),
  );
}

function merge<T>(
  items: Placed<T>[],
  keyOf: (one: Placed<T>) => unknown,
): { item: T; all: Placed<T>[]; frontends: string[] }[] {
  return [...groupBy(items, (one) => JSON.stringify(keyOf(one))).values()].map((all) => ({
    item: (all[0] as Placed<T>).item,
    all,
    frontends: all.map(({ frontend }) => frontend.name),
  }));
}

function coverageOf({ frontend: { name, kind, reachable, error }, review, late }: Part): Coverage {
  return {
    name,
    status: !kind ? 'unread' : !reachable ? 'silent' : late ? 'slow' : 'reviewed',
    problem: error?.message ?? null,
    included: review !== undefined,
    compared: Boolean(review?.changed),
  };
}

function sharedFindings(parts: Part[]): SharedFinding[] {
  const findings = itemsOf(parts, (review) => review.findings.filter(({ partOf }) => !partOf));
  return merge(findings, ({ item }) => [item.id, item.severity, item.title, item.dismissedBy === null])
    .map(({ item: { id, severity, title, consequence }, all, frontends }) => ({
      id,
      severity,
      title,
      consequence,
      frontends,
      dismissedBy: unique(all.flatMap(({ item }) => item.dismissedBy ?? [])),
      variants: merge(all, ({ item }) => [item.subjects, item.count, item.fix, item.link]).map(
        ({ item: { subjects, count, fix, link }, frontends }) => ({ subjects, count, fix, link, frontends }),
      ),
    }))
    .sort(
      (a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || (a.id < b.id ? -1 : 1),
    );
}

function sharedChanges(parts: Part[], nodeOf: (ref: MemberRef) => string | undefined): SharedDrift[] {
  const changes = itemsOf(parts, (review) => review.changed);
  // A member of the same name in another group is another server, so its change is never merged.
  return merge(changes, ({ item, frontend: { group, name } }) => [group ?? [name], item]).map(
    ({ item, frontends }) => {
      const { balancer = '', member = '' } = item;
      return { ...item, frontends, node: nodeOf({ frontend: frontends[0] ?? '', balancer, member }) };
    },
  );
}

export function combineReviews(parts: Part[], nodeOf: (ref: MemberRef) => string | undefined): FleetReview {
  const unchecked = itemsOf(parts, (review) => review.unchecked);
  return {
    frontends: parts.map(coverageOf),
    findings: sharedFindings(parts),
    changed: sharedChanges(parts, nodeOf),
    unchecked: merge(unchecked, ({ item }) => item).map(({ item, frontends }) => ({ text: item, frontends })),
  };
}
