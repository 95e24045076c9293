/** The audit log as a file, written piece by piece. */
import { stringify } from 'csv-stringify/sync';
import { type AuditEntry, type AuditQuery, auditEntrySchema } from '@/lib/model/audit';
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

export function exportAudit(
  audit: Audit,
  query: Omit<AuditQuery, 'limit'>,
  format: 'csv' | 'json',
): Iterable<string> {
  return (format === 'csv' ? asCsv : asJson)(pages(audit, query));
}
