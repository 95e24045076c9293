import { nodeSchema, nodesSchema, probesSchema } from '@/lib/model/nodes';
import { jsonReply, nameParam, route, router } from '@/lib/server/api/route';
import { type NodeDeps, describeNode } from '@/lib/server/control/maintenance/describe-node';

export function nodeRoutes(deps: NodeDeps) {
  const { maintenance, probes } = deps;
  return router()
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/nodes',
        summary: 'Every backend server, with the members that lead to it',
        role: 'viewer',
        responses: jsonReply(nodesSchema),
      }),
      (c) => c.json({ nodes: maintenance.nodes().map((node) => describeNode(deps, node)) }, 200),
    )
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/nodes/{name}',
        summary: 'One backend server',
        role: 'viewer',
        request: { params: nameParam },
        responses: jsonReply(nodeSchema),
      }),
      (c) => c.json(describeNode(deps, maintenance.requireNode(c.req.valid('param').name)), 200),
    )
    .openapi(
      route({
        method: 'post',
        path: '/api/v1/nodes/{name}/probe',
        summary: 'Asks each address of a node now whether it answers',
        role: 'operator',
        request: { params: nameParam },
        responses: jsonReply(probesSchema),
      }),
      async (c) =>
        c.json({ probes: await probes.check(maintenance.requireNode(c.req.valid('param').name)) }, 200),
    );
}
