/** `steelyard roll`: one node at a time goes out, gets the command, and comes back. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Command } from 'commander';
import { api } from '@/lib/client/endpoints';
import { listOf } from '@/lib/format/numbers';
import type { Node, Probe } from '@/lib/model/nodes';
import { emptiedBy } from '@/lib/model/preview';
import { describeFileError } from '@/lib/server/base/errors';
import {
  EXIT_INCOMPLETE,
  EXIT_REFUSED,
  type NodeOptions,
  ask,
  nodeApi,
  preview,
  printPreview,
  serviceOf,
  takeOut,
  waitUntil,
  waitUntilEnded,
  waitUntilSafe,
  withDrainOptions,
  withNodeOptions,
} from './node-actions';
import { EXIT_UNKNOWN, Failure, print, printJson, warn } from './output';

type Options = NodeOptions & { group?: string; probe: boolean };

function membersIn({ members }: Node, balancer: string, { group }: Options): Node['members'] {
  return members.filter(
    (one) => one.balancer === balancer && one.port !== 0 && (!group || one.group === group),
  );
}

async function nodesOf(balancer: string, options: Options): Promise<Node[]> {
  const { nodes } = await ask(options, api.nodes.$get);
  const uses = (node: Node): Node['members'] => membersIn(node, balancer, options);
  const groups = new Set(nodes.flatMap(uses).flatMap(({ group }) => group ?? []));
  if (groups.size > 1)
    throw new Failure(
      EXIT_UNKNOWN,
      'invalid',
      `${listOf([...groups])} each have a balancer ${balancer}. Choose one with --group.`,
    );
  const found = nodes.filter((node) => uses(node).length > 0);
  if (found.length === 0)
    throw new Failure(
      EXIT_UNKNOWN,
      'not_found',
      `There is no balancer named "${balancer}". "steelyard status" lists them.`,
    );
  const busy = found.find(({ maintenance }) => maintenance);
  if (busy)
    throw new Failure(
      EXIT_REFUSED,
      'in_maintenance',
      `${busy.name} is in maintenance. End that first: steelyard activate ${busy.name}`,
    );
  return found;
}

async function probesOf(name: string, options: Options): Promise<Probe[]> {
  return (await ask(options, nodeApi.probe.$post, { param: { name } })).probes;
}

async function run(
  [program = '', ...args]: string[],
  node: Node,
  balancer: string,
  options: Options,
): Promise<void> {
  const [member] = membersIn(node, balancer, options);
  const env = {
    ...process.env,
    STEELYARD_NODE: node.name,
    STEELYARD_BALANCER: balancer,
    STEELYARD_HOST: node.addresses[0]?.replace(/^\[?(?:.*@)?(.*?)\]?:[^:]*$/, '$1'),
    STEELYARD_PORT: String(member?.port),
    STEELYARD_ROUTE: member?.route,
    STEELYARD_ADDRESSES: node.addresses.join(' '),
  };
  // With --json, standard output is the outcome alone.
  const child = spawn(program, args, { env, stdio: ['inherit', options.json ? 2 : 'inherit', 'inherit'] });
  const trouble = await once(child, 'exit').then(
    ([code, signal]) => (code === 0 ? null : signal ? `was ended by ${signal}` : `exited ${code}`),
    (error: unknown) => `could not be started: ${describeFileError(error)}`,
  );
  if (trouble)
    throw new Failure(EXIT_INCOMPLETE, 'command_failed', `The command for ${node.name} ${trouble}.`);
}

async function rollOne(node: Node, balancer: string, command: string[], options: Options): Promise<void> {
  const { name } = node;
  // Only an address that answered beforehand can show that the node is back; the others may be firewalled.
  const answering = options.probe
    ? (await probesOf(name, options)).filter(({ status }) => status === 'answers')
    : [];
  if (options.probe && answering.length === 0) {
    const message = `${name} does not answer Steelyard, which so could not tell when it is back. If the command itself waits for that, pass --no-probe.`;
    throw new Failure(EXIT_REFUSED, 'not_reachable', message);
  }
  warn(`${name}: draining`);
  const { maintenance } = await takeOut(name, 'drain', {
    ...options,
    reason: options.reason ?? `Rolling ${balancer}`,
  });
  if (!maintenance)
    throw new Failure(EXIT_INCOMPLETE, 'cancelled', `The maintenance of ${name} was ended at once.`);
  const { id } = maintenance;
  try {
    await waitUntilSafe(maintenance, options);
    warn(`${name}: stopped; running the command`);
    await run(command, node, balancer, options);
    await waitUntil(name, options, async () => {
      const silent = (answering.length > 0 ? await probesOf(id, options) : []).find(
        ({ address, status }) =>
          status !== 'answers' && answering.some((earlier) => earlier.address === address),
      );
      return silent ? `Waiting for ${silent.address}: ${silent.detail}.` : null;
    });
  } catch (error) {
    if (error instanceof Failure && error.code !== 'cancelled')
      error.message += ` It stays in maintenance until: steelyard activate ${name}`;
    throw error;
  }
  await ask(options, nodeApi.maintenance.$delete, { param: { name: id }, json: { id } });
  await waitUntilEnded(maintenance, options);
  warn(`${name}: ${await serviceOf(node, options)}`);
}

async function roll(balancer: string, command: string[], options: Options): Promise<void> {
  const nodes = await nodesOf(balancer, options);
  const names = nodes.map(({ name }) => name);
  if (options.dryRun) {
    const previews = await Promise.all(names.map((name) => preview(name, options)));
    if (options.json) printJson({ balancer, previews });
    else previews.forEach(printPreview);
    if (!options.force && previews.flatMap(emptiedBy).length > 0) process.exitCode = EXIT_REFUSED;
    return;
  }
  for (const [index, node] of nodes.entries()) {
    await rollOne(node, balancer, command, options).catch((error: unknown) => {
      if (error instanceof Failure)
        error.details = { balancer, rolled: names.slice(0, index), haltedAt: node.name };
      throw error;
    });
  }
  if (options.json) printJson({ ok: true, balancer, rolled: names });
  else print(`Rolled ${names.join(', ')}.`);
}

export function addRollCommand(program: Command): void {
  const command = program
    .command('roll')
    .description('take each node of a balancer out in turn, run a command for it, and put it back')
    .usage('[options] <balancer> -- <command...>')
    .argument('<balancer>')
    .argument('<command...>', 'run here, with STEELYARD_NODE, _HOST, _PORT and _ROUTE in its environment')
    .option('--group <name>', 'which group, if several have this balancer')
    .option('--no-probe', 'put a node back as soon as the command ends');
  withDrainOptions(withNodeOptions(command)).action(roll);
}
