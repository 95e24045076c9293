import { setTimeout as sleep } from 'node:timers/promises';
import { listOf } from '@/lib/format/numbers';
import type { Result } from '@/lib/model/changes';
import {
  maintenanceListSchema,
  maintenanceReplySchema,
  maintenanceRequestSchema,
  previewSchema,
} from '@/lib/model/nodes';
import { emptiedBy } from '@/lib/model/preview';
import type { Actor } from '@/lib/model/session';
import type { NodeShape } from '@/lib/model/topology';
import { assertMayChange } from '@/lib/server/access/permissions';
import type { Core } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import type { Poller } from '@/lib/server/fleet/poller';
import { Reply, type Route, route } from '@/lib/server/http/route';
import { previewOf } from './preview';
import { isConfirmed } from './status';

/** How long a front end that has just begun to hang may hold up the guard. */
const FRESH_WAIT_MS = 1000;

export function maintenanceRoutes(core: Core): Route[] {
  const { maintenance, fleet, audit, tomcats, probes } = core;

  function pollersOf(node: NodeShape): Poller[] {
    const members = [...node.members, ...(maintenance.statusOf(node)?.members ?? [])];
    return [...new Set(members.map(({ frontend }) => fleet.require(frontend)))];
  }

  async function freshly(name: string): Promise<NodeShape> {
    const current = pollersOf(maintenance.requireNode(name)).filter((poller) => poller.current);
    await Promise.race([Promise.all(current.map((poller) => poller.refresh())), sleep(FRESH_WAIT_MS)]);
    return maintenance.requireNode(name);
  }

  function guard(node: NodeShape): void {
    const emptied = emptiedBy(previewOf(core, node));
    if (emptied.length === 0) return;
    const where = listOf(emptied.map(({ name, frontends }) => `${name} on ${listOf(frontends)}`));
    const message = `This would leave ${where} with no working member to take new traffic. Activate another first, or force it.`;
    throw new ApiError(409, 'last_member', message);
  }

  /** A refusal is an attempt too. */
  async function attempt(
    by: Actor,
    action: string,
    node: string,
    reason: string | undefined,
    work: () => Promise<Reply>,
  ): Promise<Reply> {
    try {
      for (const { state } of pollersOf(maintenance.requireNode(node))) assertMayChange(by, state);
      return await work();
    } catch (error) {
      if (error instanceof ApiError)
        audit.note({ by, action, outcome: 'refused', node, reason, message: error.message });
      throw error;
    }
  }

  /** 200 only when every front end has confirmed the step; 202 while any still has to. */
  function reply(node: NodeShape, results: Result[], warning?: string): Reply {
    const status = maintenance.statusOf(node);
    return Reply.json(status && !isConfirmed(status) ? 202 : 200, { maintenance: status, results, warning });
  }

  return [
    route({
      method: 'GET',
      path: '/api/v1/maintenance',
      summary: 'Every maintenance under way, and how far it has come',
      role: 'viewer',
      reply: maintenanceListSchema,
      handle: () => ({ maintenance: maintenance.list() }),
    }),
    route({
      method: 'GET',
      path: '/api/v1/maintenance/preview/{name}',
      summary: 'What taking a node out would do to traffic and sessions',
      role: 'viewer',
      reply: previewSchema,
      async handle({ param }) {
        await tomcats.refresh(maintenance.requireNode(param('name')).name, 200);
        return previewOf(core, maintenance.requireNode(param('name')));
      },
    }),
    route({
      method: 'POST',
      path: '/api/v1/nodes/{name}/maintenance',
      summary: 'Takes a node out on every front end, and keeps it out',
      role: 'operator',
      body: maintenanceRequestSchema,
      reply: maintenanceReplySchema,
      handle: ({ param, body, actor }) =>
        attempt(actor, 'maintenance.start', param('name'), body.reason, async () => {
          const node = await freshly(param('name'));
          if (!maintenance.statusOf(node) && node.members.length === 0)
            throw new ApiError(
              400,
              'unsupported',
              `Only standalone workers use ${node.name}, and mod_jk cannot stop those.`,
            );
          // Nothing is awaited between the guard and the record, so two racing starts cannot both pass.
          if (!body.force) guard(node);
          return reply(node, await maintenance.start(node, body, actor));
        }),
    }),
    route({
      method: 'DELETE',
      path: '/api/v1/nodes/{name}/maintenance',
      summary: 'Ends or cancels a maintenance, restoring what was there before',
      role: 'operator',
      body: maintenanceRequestSchema.pick({ reason: true }),
      reply: maintenanceReplySchema,
      handle: ({ param, body, actor }) =>
        attempt(actor, 'maintenance.end', param('name'), body.reason, async () => {
          const node = maintenance.requireNode(param('name'));
          const [results, checked] = await Promise.all([
            maintenance.end(node, actor, body.reason),
            probes.watches(node) ? probes.check(node) : [],
          ]);
          const silent = checked.find(({ status }) => status === 'silent');
          return reply(
            node,
            results,
            silent && `${node.name} does not answer at ${silent.address}: ${silent.detail}.`,
          );
        }),
    }),
  ];
}
