/** The audit log as a file, written piece by piece. */
import { stringify } from 'csv-stringify/sync';
import { type AuditEntry, type AuditQuery, auditEntrySchema } from '@/lib/model/audit';
import type { Audit } from './audit';

const COLUMNS = Object.keys(auditEntrySchema.shape);

/** Reads the log page by page, so that years of entries are never in memory together. */
function* pages(audit: Audit, query: Omit<AuditQuery, 'limit'>): Generator<AuditEntry[]> {
  for (let before = query.before; ;) {
    const { entries, next } = audit.list({ ...query, before, limit: 1000 });
    if (entries.length > 0) yield entries;
    if (next === null) return;
    before = next;
  }
}

function* asCsv(all: Iterable<AuditEntry[]>): Generator<string> {
  // The byte-order mark tells Excel that the file is UTF-8. Escaping keeps Excel from running a reason such
  // as =CMD() as a formula.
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
