/** Reviews a workers.properties without any server. */
import { MASK } from '@/lib/model/directives';
import type { FileReview } from '@/lib/model/review';
import type { Settings } from '@/lib/model/targets';
import { balancerViolations } from './balancer-rules';
import { connectionViolations } from './connection-rules';
import { Definitions } from './definitions';
import { directiveViolations } from './directive-rules';
import { effectiveSetup } from './effective';
import { groupIntoFindings } from './findings';
import { parseProperties } from './properties';

/** With more leaked secrets than this, every value is masked instead of being searched for each secret. */
const MAX_LEAKS = 100;

function toNamedSettings({ name, ...settings }: { name: string }): { name: string; settings: Settings } {
  return { name, settings: settings as Settings };
}

/** Throws TooLargeError. */
export function reviewFile(bytes: Uint8Array): FileReview {
  const { properties, violations, leaks } = parseProperties(bytes);
  for (const property of leaks.length > 0 ? properties.values() : []) {
    if (leaks.length > MAX_LEAKS || leaks.some((leak) => property.value.includes(leak)))
      property.value = `$(${MASK})`;
  }
  const definitions = new Definitions(properties);
  const setup = effectiveSetup(definitions);
  const findings = groupIntoFindings('jk', [
    ...violations,
    ...definitions.referenceViolations(),
    ...directiveViolations(definitions),
    ...balancerViolations('jk', setup.balancers, definitions),
    ...connectionViolations(setup, definitions),
  ]);
  return {
    findings,
    balancers: setup.balancers.map(({ members, ...balancer }) => ({
      ...toNamedSettings(balancer),
      members: members.map(toNamedSettings),
    })),
    workers: setup.workers.map(toNamedSettings),
  };
}
