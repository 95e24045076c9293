/** Reviews a workers.properties without any server. */
import { MASK } from '@/lib/model/directives';
import type { FileReview } from '@/lib/model/review';
import type { Settings } from '@/lib/model/targets';
import { balancerHits } from './balancer-rules';
import { connectionHits } from './connection-rules';
import { Definitions } from './definitions';
import { directiveHits } from './directive-rules';
import { effectiveSetup } from './effective';
import { gather } from './findings';
import { parseProperties } from './properties';

/** Beyond this many, no value is trusted to be free of them. */
const MAX_LEAKS = 100;

function described({ name, ...settings }: { name: string }): { name: string; settings: Settings } {
  return { name, settings: settings as Settings };
}

/** Throws TooLarge. */
export function reviewFile(bytes: Uint8Array): FileReview {
  const { properties, hits, leaks } = parseProperties(bytes);
  for (const property of leaks.length > 0 ? properties.values() : []) {
    if (leaks.length > MAX_LEAKS || leaks.some((leak) => property.value.includes(leak)))
      property.value = `$(${MASK})`;
  }
  const definitions = new Definitions(properties);
  const setup = effectiveSetup(definitions);
  const findings = gather('jk', [
    ...hits,
    ...definitions.referenceHits(),
    ...directiveHits(definitions),
    ...balancerHits('jk', setup.balancers, definitions),
    ...connectionHits(setup, definitions),
  ]);
  return {
    findings,
    balancers: setup.balancers.map(({ members, ...balancer }) => ({
      ...described(balancer),
      members: members.map(described),
    })),
    workers: setup.workers.map(described),
  };
}
