import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from 'hono';
import { unique } from '@/lib/format/collections';
import { listOf } from '@/lib/format/numbers';
import type { Result } from '@/lib/model/changes';
import { lastMemberProblem } from '@/lib/model/guard';
import { describeService, isConfirmed } from '@/lib/model/maintenance';
import {
  type MaintenanceReply,
  endRequestSchema,
  maintenanceListSchema,
  maintenanceReplySchema,
  maintenanceRequestSchema,
  previewSchema,
  waiverRequestSchema,
} from '@/lib/model/nodes';
import { emptiedBy } from '@/lib/model/preview';
import type { Actor } from '@/lib/model/session';
import type { TopologyNode } from '@/lib/model/topology';
import { assertMayChange } from '@/lib/server/accounts/grants';
import { jsonBody, jsonReply, nameParam, route, router } from '@/lib/server/api/route';
import { ApiError } from '@/lib/server/base/errors';
import type { Audit } from '@/lib/server/control/audit/audit';
import { describeNode } from '@/lib/server/control/maintenance/describe-node';
import { type PreviewDeps, previewOf } from '@/lib/server/control/maintenance/preview';
import type { Poller } from '@/lib/server/fleet/poller';

/** How long a front end that has just begun to hang may hold up the guard. */
const FRESH_WAIT_MS = 1000;

export interface MaintenanceRouteDeps extends PreviewDeps {
  audit: Audit;
}

export function maintenanceRoutes(deps: MaintenanceRouteDeps) {
  const { maintenance, fleet, audit, tomcats, probes } = deps;

  function pollersOf(node: TopologyNode): Poller[] {
    const members = [...node.members, ...(maintenance.statusOf(node)?.members ?? [])];
    return unique(members.map(({ frontend }) => fleet.require(frontend)));
  }

  /** Ending touches only the members that were taken, so it needs no right to the node's others. */
  function takenPollersOf(node: TopologyNode): Poller[] {
    const entries = maintenance.recordOf(node)?.entries ?? [];
    return entries.length > 0
      ? unique(entries.flatMap(({ frontend }) => fleet.find(frontend) ?? []))
      : pollersOf(node);
  }

  async function freshly(name: string): Promise<TopologyNode> {
    const current = pollersOf(maintenance.requireNode(name)).filter((poller) => poller.current);
    await Promise.race([Promise.all(current.map((poller) => poller.refresh())), sleep(FRESH_WAIT_MS)]);
    return maintenance.requireNode(name);
  }

  function guard(node: TopologyNode): void {
    const emptied = emptiedBy(previewOf(deps, node));
    if (emptied.length === 0) return;
    const where = listOf(emptied.map(({ name, frontends }) => `${name} on ${listOf(frontends)}`));
    const { code, message } = lastMemberProblem(where);
    throw new ApiError(409, code, message);
  }

  /** A refusal is an attempt too. */
  async function attempt<T>(
    by: Actor,
    action: string,
    node: string,
    reason: string | undefined,
    work: () => T | Promise<T>,
  ): Promise<T> {
    try {
      const touched = (action === 'maintenance.end' ? takenPollersOf : pollersOf)(
        maintenance.requireNode(node),
      );
      for (const { state } of touched) assertMayChange(by, state);
      return await work();
    } catch (error) {
      if (error instanceof ApiError)
        audit.note({ by, action, outcome: 'refused', node, reason, message: error.message });
      throw error;
    }
  }

  /** 200 only when every front end has confirmed the step; 202 while any still has to. */
  function reply(
    c: Context,
    node: TopologyNode,
    results: Result[],
    closing: Pick<MaintenanceReply, 'warning' | 'summary' | 'restored'> = {},
  ) {
    const status = maintenance.statusOf(node);
    return c.json({ maintenance: status, results, ...closing }, status && !isConfirmed(status) ? 202 : 200);
  }

  return router()
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/maintenance',
        summary: 'Every maintenance under way, and how far it has come',
        role: 'viewer',
        responses: jsonReply(maintenanceListSchema),
      }),
      (c) => c.json({ maintenance: maintenance.list() }, 200),
    )
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/maintenance/preview/{name}',
        summary: 'What taking a node out would do to traffic and sessions',
        role: 'viewer',
        request: { params: nameParam },
        responses: jsonReply(previewSchema),
      }),
      async (c) => {
        const { name } = c.req.valid('param');
        await tomcats.refresh(maintenance.requireNode(name).name, 200);
        return c.json(previewOf(deps, maintenance.requireNode(name)), 200);
      },
    )
    .openapi(
      route({
        method: 'post',
        path: '/api/v1/nodes/{name}/maintenance',
        summary: 'Takes a node out on every front end, and keeps it out',
        role: 'operator',
        request: { params: nameParam, body: jsonBody(maintenanceRequestSchema) },
        responses: jsonReply(maintenanceReplySchema),
      }),
      (c) => {
        const [{ name }, body, { actor }] = [c.req.valid('param'), c.req.valid('json'), c.var];
        return attempt(actor, 'maintenance.start', name, body.reason, async () => {
          const node = await freshly(name);
          if (!maintenance.statusOf(node) && node.members.length === 0)
            throw new ApiError(
              400,
              'unsupported',
              `Only standalone workers use ${node.name}, and mod_jk cannot stop those.`,
            );
          // Nothing is awaited between the guard and the record, so two racing starts cannot both pass.
          const going = maintenance.recordOf(node);
          if (!body.force && !(going?.forced && going.phase !== 'ending')) guard(node);
          return reply(c, node, await maintenance.start(node, body, actor));
        });
      },
    )
    .openapi(
      route({
        method: 'delete',
        path: '/api/v1/nodes/{name}/maintenance',
        summary: 'Ends or cancels a maintenance, restoring what was there before',
        role: 'operator',
        request: { params: nameParam, body: jsonBody(endRequestSchema) },
        responses: jsonReply(maintenanceReplySchema),
      }),
      (c) => {
        const [{ name }, body, { actor }] = [c.req.valid('param'), c.req.valid('json'), c.var];
        return attempt(actor, 'maintenance.end', name, body.reason, async () => {
          const node = maintenance.requireNode(name);
          const [results, checked] = await Promise.all([
            maintenance.end(node, actor, body),
            probes.watches(node) ? probes.check(node) : [],
          ]);
          const silent = checked.find(({ status }) => status === 'silent');
          const service = maintenance.statusOf(node) ? undefined : describeService(describeNode(deps, node));
          return reply(c, node, results, {
            warning: silent && `${node.name} does not answer at ${silent.address}: ${silent.detail}.`,
            summary: service?.text,
            restored: service?.fine,
          });
        });
      },
    )
    .openapi(
      route({
        method: 'post',
        path: '/api/v1/nodes/{name}/maintenance/waivers',
        summary: 'Waives a failing item of the checklist, into the audit log',
        role: 'operator',
        request: { params: nameParam, body: jsonBody(waiverRequestSchema) },
        responses: jsonReply(maintenanceReplySchema),
      }),
      (c) => {
        const [{ name }, body, { actor }] = [c.req.valid('param'), c.req.valid('json'), c.var];
        return attempt(actor, 'maintenance.waive', name, body.reason, () => {
          const node = maintenance.requireNode(name);
          maintenance.waive(node, body, actor);
          return c.json({ maintenance: maintenance.statusOf(node), results: [] }, 200);
        });
      },
    );
}
