/** Reviews a running front end: its live settings, with what only the startup dump shows filled in from there. */
import { isIP } from 'node:net';
import type { Kind } from '@/lib/model/constants';
import { KINDS } from '@/lib/model/kinds';
import type { Tomcat } from '@/lib/model/nodes';
import { permanentLines } from '@/lib/model/permanent';
import type { Drift, ReviewFinding } from '@/lib/model/review';
import type { Frontend } from '@/lib/model/state';
import { type Subject, settingOf } from '@/lib/model/subject';
import { type Target, scopeOf } from '@/lib/model/targets';
import { balancerHits } from './balancer-rules';
import { connectionHits } from './connection-rules';
import { Definitions } from './definitions';
import { directiveHits } from './directive-rules';
import { type Backend, type Balancer, type Setup, effectiveSetup } from './effective';
import { type Hit, gather } from './findings';
import { tomcatHits } from './tomcat-rules';

export interface Evidence {
  kind: Kind;
  frontend: Frontend;
  startup: { name: string; value: string }[] | null;
  /** Whether its control URL can be changed without credentials. */
  open: boolean;
  tomcatOf(target: Target): Tomcat | null;
}

/** Something live, and the same thing as Apache started with it. */
interface Pair {
  target: Target;
  live: Subject;
  startup: Backend | Balancer | undefined;
}

function pairsOf({ balancers, workers }: Frontend, setup: Setup | undefined): Pair[] {
  const byName = <T extends { name: string }>(list: T[] = []): Map<string, T> =>
    new Map(list.map((one) => [one.name, one]));
  const [oldBalancers, oldWorkers] = [byName(setup?.balancers), byName(setup?.workers)];
  return [
    ...balancers.flatMap((live): Pair[] => {
      const startup = oldBalancers.get(live.name);
      const oldMembers = byName(startup?.members);
      const members = live.members.map((member) => ({
        target: { balancer: live.name, member: member.name },
        live: member,
        startup: oldMembers.get(member.name),
      }));
      return [{ target: { balancer: live.name }, live, startup }, ...members];
    }),
    ...workers.map((live) => ({ target: { worker: live.name }, live, startup: oldWorkers.get(live.name) })),
  ];
}

/** mod_jk sets the port to 0, and stops the member, when it cannot resolve the host at the start. */
function isUnresolved({ live, startup }: Pair): boolean {
  if (!('host' in live) || !startup || !('host' in startup)) return false;
  return (
    live.port === 0 &&
    startup.port !== 0 &&
    live.host === startup.host &&
    !isIP(live.host) &&
    live.host !== 'localhost'
  );
}

function driftOf(pair: Pair): Drift[] {
  const { target } = pair;
  return KINDS.jk.fields[scopeOf(target)].flatMap(({ name: field }) => {
    const [live, startup] = [
      settingOf(pair.live, field),
      pair.startup && settingOf(pair.startup as Subject, field),
    ];
    if (live === undefined || startup === undefined || live === startup) return [];
    if (isUnresolved(pair) && (field === 'port' || field === 'activation')) return [];
    // An empty value is skipped by mod_jk, so only removing the line clears one.
    const lines = permanentLines('jk', target, { [field]: live }).lines.map((line) =>
      live === '' ? `# Remove ${line.slice(0, -1)}` : line,
    );
    return { ...target, field, startup, live, lines };
  });
}

function* serverHits({ kind, frontend, open }: Evidence): Generator<Hit> {
  const { pathname } = new URL(frontend.url);
  const { persistDirective } = KINDS[kind];
  const guard = [
    'AuthType Basic',
    'AuthName "Balancer control"',
    'AuthUserFile /etc/apache2/steelyard.htpasswd',
    '# Keep any Require ip that it has, together with this one in a <RequireAll>.',
    'Require valid-user',
  ];
  if (open)
    yield {
      rule: 'open-control',
      subject: pathname,
      file: 'httpd.conf',
      fix: [`<Location "${pathname}">`, ...guard.map((line) => `  ${line}`), '</Location>'],
    };
  // httpd 2.2 has no BalancerPersist, as it has no balancer settings.
  if (
    persistDirective &&
    frontend.persists === false &&
    !frontend.cannot.balancerSettings &&
    frontend.balancers.length > 0
  )
    yield { rule: 'no-persistence', subject: frontend.name, fix: [`${persistDirective} On`] };
}

export function reviewLive(evidence: Evidence): { findings: ReviewFinding[]; changed: Drift[] | null } {
  const { kind, frontend, startup } = evidence;
  const definitions = new Definitions(new Map(startup?.map(({ name, value }) => [name, { value }])));
  const pairs = pairsOf(frontend, startup ? effectiveSetup(definitions) : undefined);
  const merged = new Map<Subject, Backend>(
    pairs.map(({ live, startup: old }) => [live, { ...old, ...live }]),
  );
  const setup: Setup = {
    balancers: frontend.balancers.map((balancer) => ({
      ...balancer,
      members: balancer.members.flatMap((member) => merged.get(member) ?? []),
    })),
    workers: frontend.workers.flatMap((worker) => merged.get(worker) ?? []),
  };
  const hits = [
    ...serverHits(evidence),
    ...(startup ? directiveHits(definitions) : []),
    ...pairs.filter(isUnresolved).map(({ live: { name } }): Hit => ({
      rule: 'unresolved',
      subject: name,
      fix: [`worker.${name}.host=<a name that resolves on the web server>`],
    })),
    ...balancerHits(kind, setup.balancers, definitions),
    ...(KINDS[kind].showsConfiguration ? connectionHits(setup, definitions) : []),
    ...pairs.flatMap(({ target, live }) => {
      const jmx = scopeOf(target) === 'balancer' ? undefined : evidence.tomcatOf(target)?.jmx;
      return jmx ? [...tomcatHits(kind, live as Backend, jmx)] : [];
    }),
  ];
  return { findings: gather(kind, hits), changed: startup ? pairs.flatMap(driftOf) : null };
}
