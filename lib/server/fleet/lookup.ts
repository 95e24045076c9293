/** Turns a name that came in a request into the thing that it means, or into an error that says what to type. */
import { unique } from '@/lib/format/collections';
import { type BalancerOn, balancersOn, findBalancersNamed, nodeAliases } from '@/lib/model/aliases';
import { describeAmbiguity, didYouMean, findNamed } from '@/lib/model/names';
import type { Frontend } from '@/lib/model/state';
import type { TopologyNode } from '@/lib/model/topology';
import { ApiError } from '@/lib/server/base/errors';

export function unknownName(what: string, given: string, hint: string, command = 'status'): ApiError {
  const message = `There is no ${what} named "${given}".${hint} "steelyard ${command}" lists them.`;
  return new ApiError(404, 'not_found', message);
}

export function ambiguousName(what: string, given: string, candidates: string[]): ApiError {
  return new ApiError(404, 'not_found', describeAmbiguity(given, what, candidates));
}

/** One of these names, in any letter case. */
export function requireName(what: string, given: string, names: string[]): string {
  const found = findNamed(
    given,
    unique(names).map((name) => ({ name })),
  ).map(({ name }) => name);
  if (found.length > 1) throw ambiguousName(what, given, found);
  if (found[0] === undefined) throw unknownName(what, given, didYouMean(given, names));
  return found[0];
}

export function requireNodeAmong(nodes: TopologyNode[], given: string, frontends: Frontend[]): TopologyNode {
  function aliasesOf(node: TopologyNode): string[] {
    const on = (name: string): Frontend | undefined => frontends.find((one) => one.name === name);
    const members = node.members.flatMap(
      (ref) =>
        on(ref.frontend)
          ?.balancers.find(({ name }) => name === ref.balancer)
          ?.members.find(({ name }) => name === ref.member) ?? [],
    );
    const workers = node.workers.flatMap(
      (ref) => on(ref.frontend)?.workers.find(({ name }) => name === ref.worker) ?? [],
    );
    return nodeAliases(node, [...members, ...workers]);
  }
  const namesOf = (some: TopologyNode[]): string[] => some.map(({ name }) => name);
  const found = findNamed(given, nodes, aliasesOf);
  if (unique(namesOf(found)).length > 1) throw ambiguousName('node', given, namesOf(found));
  if (found[0]) return found[0];
  throw unknownName('node', given, didYouMean(given, namesOf(nodes), nodes.flatMap(aliasesOf)), 'nodes');
}

/** The balancer that a name means, on each of these front ends that has it. An ambiguous name is refused. */
export function balancersNamed(given: string, frontends: Frontend[]): BalancerOn[] {
  const found = findBalancersNamed(given, frontends);
  const names = unique(found.map(({ name }) => name));
  if (names.length > 1) throw ambiguousName('balancer', given, names);
  return found;
}

export function suggestBalancer(given: string, frontends: Frontend[]): string {
  return didYouMean(
    given.replace(/^balancer:\/\//i, ''),
    balancersOn(frontends).map(({ name }) => name),
  );
}
