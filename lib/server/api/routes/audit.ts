import { z } from 'zod';
import { auditPageSchema, auditQuerySchema } from '@/lib/model/audit';
import {
  actionEntriesQuerySchema,
  actionEntriesSchema,
  auditActionPageSchema,
} from '@/lib/model/audit-actions';
import { jsonReply, route, router, streamed, streamedReply } from '@/lib/server/api/route';
import type { ActionLog } from '@/lib/server/control/audit/action-log';
import type { Audit } from '@/lib/server/control/audit/audit';
import { exportAudit } from '@/lib/server/control/audit/export';

export interface AuditRouteDeps {
  audit: Audit;
  actionLog: ActionLog;
}

export function auditRoutes({ audit, actionLog }: AuditRouteDeps) {
  return router()
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/audit',
        summary: 'The audit log, newest first',
        role: 'viewer',
        request: { query: auditQuerySchema },
        responses: jsonReply(auditPageSchema),
      }),
      (c) => c.json(audit.list(c.req.valid('query')), 200),
    )
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/audit/actions',
        summary: 'The audit log by action, newest first: each action that has a matching entry',
        role: 'viewer',
        request: {
          query: auditQuerySchema.extend({ limit: z.coerce.number().int().min(1).max(200).default(50) }),
        },
        responses: jsonReply(auditActionPageSchema),
      }),
      (c) => c.json(actionLog.list(c.req.valid('query')), 200),
    )
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/audit/actions/{id}',
        summary: 'The entries of one action, oldest first',
        role: 'viewer',
        request: { params: z.object({ id: z.coerce.number().int() }), query: actionEntriesQuerySchema },
        responses: jsonReply(actionEntriesSchema),
      }),
      (c) => c.json(actionLog.entries(c.req.valid('param').id, c.req.valid('query')), 200),
    )
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/audit/export',
        summary: 'Every audit entry that matches, as a CSV or JSON file',
        role: 'viewer',
        request: {
          query: auditQuerySchema
            .omit({ limit: true })
            .extend({ format: z.enum(['csv', 'json']).default('csv') }),
        },
        responses: streamedReply('text/csv', 'application/json'),
      }),
      (c) => {
        const { format, ...query } = c.req.valid('query');
        return streamed(c, exportAudit(audit, query, format), {
          'content-type': `${format === 'csv' ? 'text/csv' : 'application/json'}; charset=utf-8`,
          'content-disposition': `attachment; filename="steelyard-audit.${format}"`,
        });
      },
    );
}
