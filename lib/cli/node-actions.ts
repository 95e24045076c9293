/** What the node commands share: the calls, the waiting, and the exit codes. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { type Endpoint, type Input, type Output, api } from '@/lib/client/endpoints';
import { listOf } from '@/lib/format/numbers';
import type { Maintenance, MaintenanceReply, Preview } from '@/lib/model/nodes';
import { parseDuration } from '@/lib/server/base/config/values';
import { EXIT_UNKNOWN, Failure, Progress, columns, print } from './output';
import { DEFAULT_SERVER, RemoteError, callServer, serverOption } from './remote';

export const EXIT_INCOMPLETE = 1;
export const EXIT_REFUSED = 2;

const POLL_MS = 200;

export interface NodeOptions {
  server?: string;
  timeout?: number;
  reason?: string;
  force?: boolean;
  dryRun?: boolean;
  json?: boolean;
  quietPeriod?: number;
  deadline?: number;
  atDeadline?: Maintenance['atDeadline'];
}

/** In seconds, which is also what a bare number means. */
function seconds(text: string): number {
  const value = /^\d+(\.\d+)?$/.test(text) ? Number(text) : parseDuration(text) / 1000;
  if (Number.isNaN(value)) throw new InvalidArgumentError('Give a time such as 90, 90s or 5m.');
  return value;
}

export function withNodeOptions(command: Command): Command {
  return command
    .option('--timeout <time>', 'give up waiting after this long, and exit 1', seconds)
    .option('--reason <text>', 'why, for the audit log')
    .option('--force', 'go ahead even if a balancer is left with nobody')
    .option('--dry-run', 'say what would happen, and change nothing')
    .option('--json', 'print the outcome as JSON')
    .addOption(serverOption());
}

export function withDrainOptions(command: Command): Command {
  return command
    .option('--quiet-period <time>', 'how long without a request counts as drained', seconds)
    .option('--deadline <time>', 'how long the drain may take', seconds)
    .addOption(
      new Option('--at-deadline <action>', 'what happens then (default: wait)').choices([
        'wait',
        'stop',
        'cancel',
      ]),
    );
}

export async function ask<E extends Endpoint>(
  { server = DEFAULT_SERVER }: NodeOptions,
  endpoint: E,
  ...input: Input<E>
): Promise<Output<E>> {
  try {
    return await callServer(server, endpoint, ...input);
  } catch (error) {
    if (!(error instanceof RemoteError)) throw error;
    const exit = error.status === 409 ? EXIT_REFUSED : error.status === 502 ? EXIT_INCOMPLETE : EXIT_UNKNOWN;
    throw new Failure(exit, error.code, error.message);
  }
}

export const nodeApi = api.nodes[':name'];

export function takeOut(
  node: string,
  mode: 'drain' | 'stop',
  options: NodeOptions,
): Promise<MaintenanceReply> {
  const { reason, force, quietPeriod: quietSeconds, deadline: deadlineSeconds, atDeadline } = options;
  return ask(options, nodeApi.maintenance.$post, {
    param: { name: node },
    json: { mode, reason, force, quietSeconds, deadlineSeconds, atDeadline },
  });
}

export function preview(node: string, options: NodeOptions): Promise<Preview> {
  return ask(options, api.maintenance.preview[':name'].$get, { param: { name: node } });
}

export function printPreview({ node, balancers, sessions, workers, warnings }: Preview): void {
  const percent = (share: number): string => `${Math.round(share * 100)}%`;
  print(`Without ${node}:`);
  for (const { name, frontends, shares, emptied } of balancers) {
    print(`  ${name} on ${listOf(frontends)}${emptied ? ' is left with nobody' : ''}`);
    for (const line of columns(
      shares.map(({ member, before, after }) => [member, percent(before), '->', percent(after)]),
    ))
      print(`    ${line}`);
  }
  const standalone = workers.map(
    ({ worker, frontend }) => `The standalone worker ${worker} on ${frontend} will still send traffic there.`,
  );
  for (const line of [sessions.text, ...standalone, ...warnings]) print(`  ${line}`);
}

/** Asks until `check` gives null; meanwhile it gives what is being waited for. A restart of the server is waited out. */
export async function waitUntil(
  node: string,
  options: NodeOptions,
  check: () => Promise<string | null>,
): Promise<void> {
  const giveUpAt = performance.now() + (options.timeout ?? Infinity) * 1000;
  const progress = new Progress();
  try {
    for (;;) {
      const waiting = await check().catch((error: unknown) => {
        if (error instanceof Failure && error.code === 'unreachable') return error.message;
        throw error;
      });
      if (waiting === null) return;
      if (performance.now() >= giveUpAt)
        throw new Failure(EXIT_INCOMPLETE, 'timeout', `Gave up waiting for ${node}. ${waiting}`);
      progress.show(`${node}: ${waiting}`);
      await sleep(POLL_MS);
    }
  } finally {
    progress.clear();
  }
}

export async function maintenanceOf(node: string, options: NodeOptions): Promise<Maintenance | null> {
  const { maintenance } = await ask(options, api.maintenance.$get);
  return maintenance.find((one) => one.node === node) ?? null;
}

export function waitUntilSafe(node: string, options: NodeOptions): Promise<void> {
  return waitUntil(node, options, async () => {
    const status = await maintenanceOf(node, options);
    if (!status || status.phase === 'ending')
      throw new Failure(
        EXIT_INCOMPLETE,
        'cancelled',
        `The maintenance of ${node} was cancelled, so it is back in service.`,
      );
    return status.safe ? null : status.summary;
  });
}

export function waitUntilEnded(node: string, options: NodeOptions): Promise<void> {
  return waitUntil(node, options, async () => (await maintenanceOf(node, options))?.summary ?? null);
}
