/** What needs attention in a fleet, and what is planned, by cause: one entry for a dead node, not one for each balancer. */
import { groupBy, unique } from '@/lib/format/collections';
import { listOf } from '@/lib/format/numbers';
import { STALL_MS } from './constants';
import type { Directory } from './directory';
import type { Alert } from './events';
import { type Pool, poolLabels, poolsOf } from './groups';
import { FAILURE_REASONS, NOTHING_HERE, showsNothing } from './health';
import type { Maintenance, WarmUp } from './nodes';
import { countServing, coverOf, isBelowFloor, statusOf } from './pool-summary';
import { isOver } from './rollout-summary';
import type { Rollout } from './rollouts';
import type { Balancer, Frontend } from './state';
import { type MemberUse, type NodeUses, usesOfAbsentNodes } from './uses';

/** `outage` means that nothing covers for it. `planned` is what somebody asked for. */
export type Level = 'outage' | 'bad' | 'degraded' | 'unknown' | 'planned' | 'good';

/** Each kind of cause with its level, the most urgent first. */
const LEVELS = {
  empty: 'outage',
  down: 'bad',
  halted: 'bad',
  stalled: 'degraded',
  silent: 'unknown',
  stuck: 'degraded',
  degraded: 'degraded',
  blank: 'unknown',
  rollout: 'planned',
  maintenance: 'planned',
  out: 'planned',
  warmUp: 'planned',
} as const satisfies Record<string, Level>;

export interface Cause {
  key: string;
  kind: keyof typeof LEVELS;
  level: Level;
  /** The title is these names followed by the predicate, in its singular or plural form. */
  subjects: string[];
  predicate: [one: string, several: string];
  /** The evidence, in whole sentences. */
  detail: string;
  /** Why somebody asked for it. */
  reason?: string | null;
  /** The balancers that it takes members from. */
  weakens: Pool[];
  /** Standalone workers that have failed with it. */
  workers: string[];
  /** Where to act on it. */
  nodes: string[];
  /** Set where the cause is a whole machine. */
  machine?: string;
  pool?: Pool;
  frontend?: string;
  /** Whether its nodes have members that are not stopped yet. */
  canTakeOut?: boolean;
  /** Whether some of them still serve, and so have sessions worth a drain. */
  stillServes?: boolean;
}

export interface FleetFacts {
  frontends: Frontend[];
  /** Why a front end's rows are out of date, or null while they are current. */
  whyStale: (frontend: Frontend) => string | null;
  directory: Directory;
  maintenance: Maintenance[];
  warmUps: WarmUp[];
  rollouts: Rollout[];
  alerts: Alert[];
}

export interface Findings {
  causes: Cause[];
  /** The balancers of the answering front ends, with the names by which sentences call them. */
  labels: Map<Pool, string>;
}

interface Context extends FleetFacts, Pick<Findings, 'labels'> {
  uses: Map<string, NodeUses>;
}

function cause(
  kind: Cause['kind'],
  subjects: string[],
  predicate: string,
  detail: string,
  rest: Partial<Cause> = {},
): Cause {
  const several = predicate.replace(
    /^\w+/,
    (verb) => ({ is: 'are', has: 'have' })[verb] ?? verb.replace(/s$/, ''),
  );
  return {
    key: JSON.stringify([kind, subjects]),
    kind,
    level: LEVELS[kind],
    subjects,
    predicate: [predicate, several],
    detail,
    weakens: [],
    workers: [],
    nodes: [],
    ...rest,
  };
}

export function titleOf({ subjects, predicate }: Pick<Cause, 'subjects' | 'predicate'>): string {
  return `${listOf(subjects)} ${predicate[subjects.length > 1 ? 1 : 0]}`;
}

const poolsIn = (uses: MemberUse[]): Pool[] => unique(uses.map(({ pool }) => pool));

/** "in app and web", with the front ends unless it holds on all that have the node in those balancers. */
function describePlaces(some: MemberUse[], all: MemberUse[], labels: Context['labels']): string {
  const pools = poolsIn(some);
  const everywhere = some.length === all.filter(({ pool }) => pools.includes(pool)).length;
  const frontends = everywhere ? '' : ` on ${listOf(unique(some.map(({ frontend }) => frontend)))}`;
  return `in ${listOf(pools.map((pool) => labels.get(pool) ?? pool.name))}${frontends}`;
}

function whyEmpty(pool: Pool, { uses }: Context): string {
  const named = (health: string, predicate: string): string[] => {
    const nodes = [...uses]
      .filter(([, { members }]) => members.some((use) => use.pool === pool && use.member.health === health))
      .map(([node]) => node);
    return nodes.length > 0 ? [`${titleOf(cause('empty', nodes, predicate, ''))}.`] : [];
  };
  return (
    [...named('failed', 'is down'), ...named('out', 'is out of service')].join(' ') ||
    'It has no member that can take traffic.'
  );
}

function whyDegraded(balancer: Balancer): string | undefined {
  const serving = balancer.members.filter(({ health }) => health === 'serving');
  if (isBelowFloor(balancer))
    return `It has ${countServing(balancer)} serving, and its floor is ${balancer.minServing}.`;
  if (balancer.members.some(({ health }) => health === 'failed')) return undefined;
  if (balancer.members.some(({ health }) => health === 'unknown'))
    return 'Apache reports a state that Steelyard does not know.';
  return serving.every(({ state }) => state === 'busy')
    ? 'Every serving member is busy, with no free connection.'
    : 'Its rating rules call a serving member less than good.';
}

function* balancerCauses(context: Context): Generator<Cause> {
  for (const [pool, label] of context.labels) {
    const empty = pool.parts.filter(({ balancer }) => balancer.rating === 'bad');
    if (empty.length > 0) {
      const where =
        empty.length < pool.parts.length ? ` on ${listOf(empty.map(({ frontend }) => frontend.name))}` : '';
      yield cause('empty', [label], `has no member serving${where}`, whyEmpty(pool, context), { pool });
      continue;
    }
    const why = pool.parts
      .filter(({ balancer }) => isBelowFloor(balancer) || !['good', 'planned'].includes(statusOf(balancer)))
      .map(({ balancer }) => whyDegraded(balancer))
      .find(Boolean);
    const short = pool.parts.some(({ balancer }) => isBelowFloor(balancer));
    if (why) yield cause('degraded', [label], short ? 'is below the floor' : 'is degraded', why, { pool });
  }
}

function failureOf(
  node: string,
  { members, workers }: NodeUses,
  labels: Context['labels'],
): Cause | undefined {
  const failed = members.filter(({ member }) => member.health === 'failed');
  const lone = workers.map(({ worker }) => worker).filter(({ health }) => health === 'failed');
  const witnesses = [...failed.map(({ member }) => member), ...lone].flatMap(
    ({ failedBy }) => failedBy ?? [],
  );
  if (failed.length + lone.length === 0) return undefined;
  const witness = witnesses.find((one) => one !== 'peer') ?? witnesses[0] ?? 'requests';
  const stillServes = members.some(({ member }) => member.health === 'serving');
  const predicate = stillServes
    ? `fails ${failed.length > 0 ? describePlaces(failed, members, labels) : 'as a standalone worker'}`
    : witness === 'readiness'
      ? 'is not ready'
      : 'is down';
  // A node that only a standalone worker leads to has no route, and is better known by that worker's name.
  const subject = members.length === 0 ? (lone[0]?.name ?? node) : node;
  return cause('down', [subject], predicate, `${FAILURE_REASONS[witness]}.`, {
    key: `down ${node}`,
    nodes: [node],
    weakens: poolsIn(stillServes ? failed : members.filter(({ member }) => member.health !== 'standby')),
    workers: unique(lone.map(({ name }) => name)),
    canTakeOut: failed.length > 0,
    stillServes,
  });
}

/** Where every node of a machine is down and other machines are not, the machine is the likelier cause. */
function* failureCauses({ uses, labels, directory }: Context): Generator<Cause> {
  const failures = [...uses].flatMap(([node, own]) => failureOf(node, own, labels) ?? []);
  for (const [machine, own] of groupBy(
    failures,
    ({ nodes }) => directory.find(nodes[0] ?? '')?.machine ?? '',
  )) {
    const whole =
      own.length > 1 &&
      directory.machines.size > 1 &&
      own.length === directory.machines.get(machine)?.length &&
      own.every(({ predicate }) => predicate[0] === 'is down');
    if (!whole) {
      yield* own;
      continue;
    }
    const nodes = own.flatMap((one) => one.nodes);
    yield cause('down', [`Every node on ${machine}`], 'is down', `They are ${nodes.join(', ')}.`, {
      machine,
      nodes,
      weakens: unique(own.flatMap(({ weakens }) => weakens)),
      workers: unique(own.flatMap(({ workers }) => workers)),
      canTakeOut: own.every(({ canTakeOut }) => canTakeOut),
    });
  }
}

function* stallCauses({ uses }: Context): Generator<Cause> {
  for (const [node, { members, workers }] of uses) {
    const backends = [...members.map(({ member }) => member), ...workers.map(({ worker }) => worker)];
    if (!backends.some(({ stalled }) => stalled) || backends.some(({ health }) => health === 'failed'))
      continue;
    const detail = `Requests are piling up there, and it has sent no reply for at least ${STALL_MS / 1000} s.`;
    const canTakeOut = members.some(({ member }) => member.activation !== 'stopped');
    yield cause('stalled', [node], 'is not replying', detail, { nodes: [node], canTakeOut });
  }
}

function* frontendCauses({ frontends, whyStale }: Context): Generator<Cause> {
  const [only] = frontends;
  if (only && frontends.length > 1 && frontends.every(whyStale))
    return yield cause('silent', ['No front end'], 'answers', whyStale(only) ?? '', { level: 'degraded' });
  // A web server with both modules is two front ends.
  for (const own of groupBy(frontends.filter(whyStale), ({ url }) => new URL(url).origin).values()) {
    const first = own[0] as Frontend;
    yield cause(
      'silent',
      own.map(({ name }) => name),
      'is silent',
      whyStale(first) ?? '',
      { frontend: first.name },
    );
  }
  for (const frontend of frontends)
    if (!whyStale(frontend) && showsNothing(frontend))
      yield cause('blank', [frontend.name], 'shows no balancer', NOTHING_HERE, { frontend: frontend.name });
}

function* rolloutCauses({ rollouts, labels }: Context): Generator<Cause> {
  for (const { id, balancer, frontends, state, runner, summary } of rollouts.filter((one) => !isOver(one))) {
    const pool = [...labels.keys()].find(
      ({ name, parts }) =>
        name === balancer && parts.some(({ frontend }) => frontends.includes(frontend.name)),
    );
    const [kind, predicate] =
      state === 'halted'
        ? (['halted', 'has a halted rolling restart'] as const)
        : runner && !runner.present
          ? (['stuck', 'has a rolling restart that waits for its terminal'] as const)
          : (['rollout', 'is in a rolling restart'] as const);
    yield cause(kind, [(pool && labels.get(pool)) ?? balancer], predicate, summary, {
      key: id,
      pool,
      weakens: pool ? [pool] : [],
    });
  }
}

function* maintenanceCauses({ maintenance, alerts, uses, rollouts }: Context): Generator<Cause> {
  for (const { id, node, summary, blockedBy, overdue, rollout, reason } of maintenance) {
    const alert = alerts.find(({ key }) => key.startsWith(`maintenance/${id}/`));
    const stuck = alert !== undefined || overdue || blockedBy.length > 0;
    if (!stuck && rollouts.some(({ id: own, state }) => own === rollout && state === 'running')) continue;
    const weakens = poolsIn(uses.get(node)?.members.filter(({ member }) => member.health === 'out') ?? []);
    const wasDown = uses.get(node)?.members.some(({ member }) => member.failedBy === 'requests');
    const detail = wasDown ? `${summary} ${FAILURE_REASONS.requests}.` : summary;
    const rest = { key: id, nodes: [node], weakens };
    yield stuck
      ? cause(
          'stuck',
          [node],
          'has a maintenance that needs somebody',
          alert?.key.endsWith('/outlived') ? alert.text : detail,
          rest,
        )
      : cause('maintenance', [node], 'is in maintenance', detail, { ...rest, reason });
  }
}

function* holdCauses({ alerts }: Context): Generator<Cause> {
  for (const { key, subject, name, text, frontends } of alerts)
    if (subject === 'hold')
      yield cause('stuck', [name], 'has a hold that is not in force', text, { key, frontend: frontends[0] });
}

/** Members that were drained or stopped in their row, on Apache's own page or in its configuration. */
function* absenceCauses({ uses, maintenance, labels, warmUps }: Context): Generator<Cause> {
  for (const [node, { members }] of uses) {
    const out = members.filter(({ member }) => member.health === 'out');
    if (out.length === 0 || maintenance.some((one) => one.node === node)) continue;
    const activations = unique(out.map(({ member }) => member.activation));
    const predicate = `is ${activations.length > 1 ? 'out of service' : activations[0]} ${describePlaces(out, members, labels)}`;
    yield cause('out', [node], predicate, '', { nodes: [node], pool: out[0]?.pool, weakens: poolsIn(out) });
  }
  for (const { node, percent } of warmUps)
    yield cause('warmUp', [node], 'is warming up', `It has ${percent}% of its usual weight.`, {
      nodes: [node],
    });
}

/** The most urgent come first. */
export function findCauses(facts: FleetFacts): Findings {
  const answering = facts.frontends.filter((frontend) => !facts.whyStale(frontend));
  const pools = poolsOf(answering);
  const labels = poolLabels(pools);
  const context = { ...facts, labels, uses: usesOfAbsentNodes(answering, pools, facts.directory) };
  const order = Object.keys(LEVELS);
  const fewestLeft = ({ weakens, workers }: Cause): number =>
    Math.min(...weakens.map(coverOf), workers.length > 0 ? 0 : Infinity);
  const causes = [
    balancerCauses,
    failureCauses,
    stallCauses,
    frontendCauses,
    rolloutCauses,
    maintenanceCauses,
    holdCauses,
    absenceCauses,
  ]
    .flatMap((find) => [...find(context)])
    .sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind) || fewestLeft(a) - fewestLeft(b) || 0);
  return { causes, labels };
}
