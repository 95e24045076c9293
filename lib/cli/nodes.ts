/** `steelyard drain`, `stop` and `activate`. */
import type { Command } from 'commander';
import { api } from '@/lib/client/endpoints';
import type { Maintenance } from '@/lib/model/nodes';
import { emptiedBy } from '@/lib/model/preview';
import {
  EXIT_INCOMPLETE,
  EXIT_REFUSED,
  type NodeOptions,
  ask,
  maintenanceOf,
  nodeApi,
  preview,
  printPreview,
  takeOut,
  waitUntilEnded,
  waitUntilSafe,
  withDrainOptions,
  withNodeOptions,
} from './node-actions';
import { print, printJson, warn } from './output';

type Options = NodeOptions & { wait?: boolean };

function report(node: string, maintenance: Maintenance | null, { json }: Options): void {
  const unconfirmed = maintenance?.members.filter(({ confirmed }) => !confirmed) ?? [];
  const ok = unconfirmed.length + (maintenance?.unread.length ?? 0) === 0;
  process.exitCode = ok ? 0 : EXIT_INCOMPLETE;
  if (json) return printJson({ node, ok, maintenance });
  print(`${node}: ${maintenance?.summary ?? 'Back in service on every front end.'}`);
  for (const { member, balancer, frontend, problem } of unconfirmed)
    print(`  ${member} in ${balancer} on ${frontend}: ${problem}`);
}

async function drainOrStop(mode: 'drain' | 'stop', name: string, options: Options): Promise<void> {
  if (options.dryRun) {
    const effect = await preview(name, options);
    (options.json ? printJson : printPreview)(effect);
    if (!options.force && emptiedBy(effect).length > 0) process.exitCode = EXIT_REFUSED;
    return;
  }
  const { maintenance } = await takeOut(name, mode, options);
  const node = maintenance?.node ?? name;
  if (!options.wait) return report(node, maintenance, options);
  await waitUntilSafe(node, options);
  report(node, await maintenanceOf(node, options), options);
}

async function activate(name: string, options: Options): Promise<void> {
  const node = await ask(options, nodeApi.$get, { param: { name } });
  const plan = node.maintenance
    ? node.maintenance.members.map(({ frontend, balancer, member, before }) => ({
        frontend,
        balancer,
        member,
        activation: before,
      }))
    : node.members.map(({ frontend, balancer, member }) => ({
        frontend,
        balancer,
        member,
        activation: 'active',
      }));
  if (options.dryRun) {
    if (options.json) return printJson({ node: node.name, members: plan });
    for (const { member, balancer, frontend, activation } of plan)
      print(`${member} in ${balancer} on ${frontend} would be ${activation ?? 'left as it is'}`);
    return;
  }
  if (!node.maintenance) {
    const changes = plan.map(({ activation, ...where }) => ({
      ...where,
      set: { activation: activation ?? 'active' },
      reason: options.reason,
    }));
    await Promise.all(changes.map((change) => ask(options, api.changes.$post, { json: change })));
    return report(node.name, null, options);
  }
  const { maintenance, warning } = await ask(options, nodeApi.maintenance.$delete, {
    param: { name },
    json: { reason: options.reason },
  });
  if (warning) warn(warning);
  if (options.wait) await waitUntilEnded(node.name, options);
  report(node.name, options.wait ? null : maintenance, options);
}

export function addNodeCommands(program: Command): void {
  const command = (name: string, description: string, until: string): Command =>
    withNodeOptions(
      program
        .command(name)
        .description(description)
        .argument('<node>', 'its name, route or host:port')
        .option('--wait', `return only once ${until}`),
    );
  withDrainOptions(
    command('drain', 'drain a node everywhere, and stop it once it is quiet', 'it is safe to work on'),
  ).action((node: string, options: Options) => drainOrStop('drain', node, options));
  command('stop', 'stop a node everywhere at once', 'it is safe to work on').action(
    (node: string, options: Options) => drainOrStop('stop', node, options),
  );
  command(
    'activate',
    'end a node’s maintenance; without one, make all its members active',
    'every front end has confirmed it',
  ).action(activate);
}
