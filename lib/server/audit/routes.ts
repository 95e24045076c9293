import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import {
  type AuditEntry,
  type AuditQuery,
  auditEntrySchema,
  auditPageSchema,
  auditQuerySchema,
} from '@/lib/model/audit';
import { Reply, type Route, route } from '@/lib/server/http/route';
import type { Audit } from './audit';

const COLUMNS = Object.keys(auditEntrySchema.shape);

/** Page by page, so that years of entries never sit in memory together. */
function* pages(audit: Audit, query: Omit<AuditQuery, 'limit'>): Generator<AuditEntry[]> {
  for (let before = query.before; ;) {
    const { entries, next } = audit.list({ ...query, before, limit: 1000 });
    if (entries.length > 0) yield entries;
    if (next === null) return;
    before = next;
  }
}

function* asCsv(all: Iterable<AuditEntry[]>): Generator<string> {
  // The mark tells Excel that this is UTF-8; escaping keeps a reason such as =CMD() from running there.
  yield `\uFEFF${COLUMNS.join(',')}\r\n`;
  for (const entries of all)
    yield stringify(entries, {
      columns: COLUMNS,
      escape_formulas: true,
      record_delimiter: 'windows',
      quoted_match: /[\r\n]/,
    });
}

function* asJson(all: Iterable<AuditEntry[]>): Generator<string> {
  let separator = '\n';
  yield '{"entries":[';
  for (const entries of all) {
    yield separator + entries.map((entry) => JSON.stringify(entry)).join(',\n');
    separator = ',\n';
  }
  yield '\n]}\n';
}

export function auditRoutes(audit: Audit): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/audit',
      summary: 'The audit log, newest first',
      role: 'viewer',
      query: auditQuerySchema,
      reply: auditPageSchema,
      handle: ({ query }) => audit.list(query),
    }),
    route({
      method: 'GET',
      path: '/api/v1/audit/export',
      summary: 'Every audit entry that matches, as a CSV or JSON file',
      role: 'viewer',
      query: auditQuerySchema
        .omit({ limit: true })
        .extend({ format: z.enum(['csv', 'json']).default('csv') }),
      reply: ['text/csv', 'application/json'],
      handle({ query: { format, ...query } }) {
        const all = pages(audit, query);
        return new Reply(200, Readable.from(format === 'csv' ? asCsv(all) : asJson(all)), {
          'content-type': `${format === 'csv' ? 'text/csv' : 'application/json'}; charset=utf-8`,
          'content-disposition': `attachment; filename="steelyard-audit.${format}"`,
        });
      },
    }),
  ];
}
