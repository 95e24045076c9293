import type { Kind } from '@/lib/model/constants';
import { KINDS } from '@/lib/model/kinds';
import type { ReviewFinding } from '@/lib/model/review';
import { CATALOGUE, type RuleId } from './catalogue';

const MAX_FINDINGS = 200;
const MAX_SUBJECTS = 1000;
const MAX_LINES = 100;
const ORDER = ['error', 'warning', 'note'];

/** One place where a rule applies. */
export interface Hit {
  rule: RuleId;
  directive?: string;
  subject: string;
  line?: number;
  fix: string[];
  /** Where the fix goes, if not in the module's own file. */
  file?: string;
}

/** One finding for each rule and directive, however many workers it applies to; the gravest first. */
export function gather(kind: Kind, hits: Iterable<Hit>): ReviewFinding[] {
  const groups = new Map<string, Hit[]>();
  for (const hit of hits) {
    const id = hit.directive ? `${hit.rule}:${hit.directive}` : hit.rule;
    if (!groups.get(id)?.push(hit)) groups.set(id, [hit]);
  }
  const findings = [...groups].map(([id, group]): ReviewFinding => {
    const { rule, directive = '', file = KINDS[kind].configFile } = group[0] as Hit;
    const [severity, title, consequence, link] = CATALOGUE[rule];
    const subjects = [
      ...new Map(group.map(({ subject: name, line }) => [`${name} ${line}`, { name, line }])).values(),
    ];
    const lines = [...new Set(group.map(({ fix }) => fix.join('\n')))];
    const more = lines.length > MAX_LINES ? [`# and likewise for ${lines.length - MAX_LINES} more`] : [];
    return {
      id,
      severity,
      title: title.replace('%', () => directive),
      consequence,
      subjects: subjects.slice(0, MAX_SUBJECTS),
      count: subjects.length,
      fix: { file, lines: [...lines.slice(0, MAX_LINES).flatMap((fix) => fix.split('\n')), ...more] },
      link: link.includes('tomcat.apache.org') ? (KINDS[kind].manual ?? link) : link,
    };
  });
  return findings
    .sort((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity))
    .slice(0, MAX_FINDINGS);
}
