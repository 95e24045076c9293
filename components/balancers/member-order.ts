/** Which rows are shown, and in what order. */
import { useState } from 'react';
import { RATINGS } from '@/lib/model/constants';
import type { PoolMember } from '@/lib/model/groups';
import { shownRating } from '@/lib/model/health';
import type { Member } from '@/lib/model/state';

export function matchesSearch({ name, route, host, port }: Member, search: string): boolean {
  return `${name} ${route} ${host}:${port}`.toLowerCase().includes(search.trim().toLowerCase());
}

/** `sort` is a key of Member, with a minus before it for descending. Without one, Apache's order stands. */
function compareBy(sort: string): (a: PoolMember, b: PoolMember) => number {
  const key = sort.replace(/^-/, '') as keyof Member;
  const byText = new Intl.Collator('en', { numeric: true });
  const sign = sort.startsWith('-') ? -1 : 1;
  const valueOf = ({ member }: PoolMember): unknown =>
    key === 'rating' ? RATINGS.indexOf(shownRating(member)) : (member[key] ?? -Infinity);
  return (a, b) => {
    const [x, y] = [valueOf(a), valueOf(b)];
    return sign * (typeof x === 'string' ? byText.compare(x, String(y)) : Number(x) - Number(y) || 0);
  };
}

export interface View {
  search: string;
  rating: string;
  sort: string;
}

/** While `inUse`, live updates neither reorder nor remove a row; newcomers go to the end. Changing the view always does. */
export function useShownRows(rows: PoolMember[], view: View, inUse: boolean): PoolMember[] {
  const wanted = rows.filter(
    ({ member }) =>
      (!view.rating || shownRating(member) === view.rating) &&
      (!view.search || matchesSearch(member, view.search)),
  );
  if (view.sort) wanted.sort(compareBy(view.sort));

  // In Apache's own order nothing moves anyway.
  const key = inUse && (view.sort || view.rating || view.search) ? JSON.stringify(view) : undefined;
  const [frozen, setFrozen] = useState<{ key?: string; names: Set<string> }>({ names: new Set() });
  if (frozen.key !== key) setFrozen({ key, names: new Set(wanted.map(({ member }) => member.name)) });
  if (key === undefined || frozen.key !== key) return wanted;
  const byName = new Map(rows.map((row) => [row.member.name, row]));
  return [
    ...[...frozen.names].flatMap((name) => byName.get(name) ?? []),
    ...wanted.filter(({ member }) => !frozen.names.has(member.name)),
  ];
}
