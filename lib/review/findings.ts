import type { Kind } from '@/lib/model/constants';
import { KINDS } from '@/lib/model/kinds';
import { type ReviewFinding, SEVERITIES } from '@/lib/model/review';
import { RULE_DESCRIPTIONS, type RuleId } from './rule-descriptions';

const MAX_FINDINGS = 200;
const MAX_SUBJECTS = 1000;
const MAX_LINES = 100;

/** One occurrence of a broken rule. */
export interface Violation {
  rule: RuleId;
  directive?: string;
  subject: string;
  line?: number;
  fix: string[];
  /** Where the fix goes, if not in the module's own file. */
  file?: string;
}

/**
 * Makes one finding for each rule and directive, however many workers it applies to. The most severe findings
 * come first.
 */
export function groupIntoFindings(kind: Kind, violations: Iterable<Violation>): ReviewFinding[] {
  const groups = new Map<string, Violation[]>();
  for (const violation of violations) {
    const id = violation.directive ? `${violation.rule}:${violation.directive}` : violation.rule;
    if (!groups.get(id)?.push(violation)) groups.set(id, [violation]);
  }
  const findings = [...groups].map(([id, group]): ReviewFinding => {
    const { rule, directive = '', file = KINDS[kind].configFile } = group[0] as Violation;
    const [severity, title, consequence, link] = RULE_DESCRIPTIONS[rule];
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
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity))
    .slice(0, MAX_FINDINGS);
}
