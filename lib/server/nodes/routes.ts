import { nodeSchema, nodesSchema, probesSchema } from '@/lib/model/nodes';
import type { Core } from '@/lib/server/core';
import { type Route, route } from '@/lib/server/http/route';
import { describeNode } from './describe';

export function nodeRoutes(core: Core): Route[] {
  const { maintenance, probes } = core;
  return [
    route({
      method: 'GET',
      path: '/api/v1/nodes',
      summary: 'Every backend server, with the members that lead to it',
      role: 'viewer',
      reply: nodesSchema,
      handle: () => ({ nodes: maintenance.nodes().map((node) => describeNode(core, node)) }),
    }),
    route({
      method: 'GET',
      path: '/api/v1/nodes/{name}',
      summary: 'One backend server',
      role: 'viewer',
      reply: nodeSchema,
      handle: ({ param }) => describeNode(core, maintenance.requireNode(param('name'))),
    }),
    route({
      method: 'POST',
      path: '/api/v1/nodes/{name}/probe',
      summary: 'Asks each address of a node now whether it answers',
      role: 'operator',
      reply: probesSchema,
      handle: async ({ param }) => ({ probes: await probes.check(maintenance.requireNode(param('name'))) }),
    }),
  ];
}
