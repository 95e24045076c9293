import type { ReviewFinding } from '@/lib/model/review';
import type { Kind } from '@/lib/model/words';
import { CATALOGUE, PROXY_MANUAL, type RuleId } from './catalogue';

const MOST_FINDINGS = 200;
const MOST_SUBJECTS = 1000;
const MOST_LINES = 100;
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
    const {
      rule,
      directive = '',
      file = kind === 'jk' ? 'workers.properties' : 'httpd.conf',
    } = group[0] as Hit;
    const [severity, title, consequence, link] = CATALOGUE[rule];
    const subjects = [
      ...new Map(group.map(({ subject: name, line }) => [`${name} ${line}`, { name, line }])).values(),
    ];
    const lines = [...new Set(group.map(({ fix }) => fix.join('\n')))];
    const more = lines.length > MOST_LINES ? [`# and likewise for ${lines.length - MOST_LINES} more`] : [];
    return {
      id,
      severity,
      title: title.replace('%', () => directive),
      consequence,
      subjects: subjects.slice(0, MOST_SUBJECTS),
      count: subjects.length,
      fix: { file, lines: [...lines.slice(0, MOST_LINES).flatMap((fix) => fix.split('\n')), ...more] },
      link: kind === 'proxy' && link.includes('tomcat.apache.org') ? PROXY_MANUAL : link,
    };
  });
  return findings
    .sort((a, b) => ORDER.indexOf(a.severity) - ORDER.indexOf(b.severity))
    .slice(0, MOST_FINDINGS);
}
