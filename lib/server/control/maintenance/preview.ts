import { findField } from '@/lib/model/fields';
import { whyNot } from '@/lib/model/fields/validate';
import type { Field } from '@/lib/model/kinds/field';
import type { Preview } from '@/lib/model/nodes';
import { effectOfStopping, fateOfSessions } from '@/lib/model/preview';
import type { TopologyNode } from '@/lib/model/topology';
import type { ConfigSource } from '@/lib/server/base/config/source';
import type { ChangePipeline } from '@/lib/server/control/changes/pipeline';
import { type NodeDeps, describeNode } from './describe-node';

export interface PreviewDeps extends NodeDeps {
  changes: ChangePipeline;
  config: ConfigSource;
}

/** What taking this node out would do, judged with every hold and every other maintenance in force. */
export function previewOf(deps: PreviewDeps, node: TopologyNode): Preview {
  const { fleet, changes, tomcats, config } = deps;
  const balancers = new Map<string, Preview['balancers'][number]>();
  const warnings = new Set(describeNode(deps, node).warnings);
  for (const { state } of fleet.pollers) {
    const { name, kind } = state;
    const own = node.members.filter(({ frontend }) => frontend === name);
    if (!kind)
      warnings.add(
        `${name} has never answered, so it may use ${node.name} too. It gets the change when it answers.`,
      );
    if (!kind || own.length === 0) continue;
    if (!state.reachable)
      warnings.add(`${name} is silent. It gets the change when it answers; until then nothing is safe.`);
    for (const balancer of changes.asIntended(state, node.name)) {
      const leaving = new Set(
        own.filter((ref) => ref.balancer === balancer.name).map(({ member }) => member),
      );
      if (leaving.size === 0) continue;
      const blocked = whyNot(state, balancer, findField(kind, 'member', 'activation') as Field, 'draining');
      if (blocked) warnings.add(`${name}: ${blocked}`);
      const effect = effectOfStopping(kind, balancer, leaving);
      const key = JSON.stringify([state.group ?? name, effect]);
      balancers.set(key, { ...effect, frontends: [...(balancers.get(key)?.frontends ?? []), name] });
    }
  }
  return {
    node: node.name,
    balancers: [...balancers.values()],
    sessions: fateOfSessions(tomcats.of(node.name)),
    workers: node.workers.map(({ frontend, worker }) => ({ frontend, worker })),
    warnings: [...warnings],
    quietSeconds: config.current.quietPeriod / 1000,
  };
}
