import { z } from 'zod';
import { auditPageSchema, auditQuerySchema } from '@/lib/model/audit';
import { jsonReply, route, router, streamed, streamedReply } from '@/lib/server/api/route';
import type { Audit } from '@/lib/server/control/audit/audit';
import { exportAudit } from '@/lib/server/control/audit/export';

export interface AuditRouteDeps {
  audit: Audit;
}

export function auditRoutes({ audit }: AuditRouteDeps) {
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
