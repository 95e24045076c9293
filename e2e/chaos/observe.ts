/** What Steelyard says once it has had the time of a poll, beside what Apache says. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Rig } from './rig';
import type { Backend } from './rig/backend';
import type { FrontEnd, Row } from './rig/front-end';
import type { Activation } from './steps';

const PATIENCE_MS = 60_000;

export interface ShownMember {
  name: string;
  port: number;
  state: string;
  probe?: string;
}

interface ShownFrontEnd {
  name: string;
  reachable: boolean;
  updatedAt: string | null;
  balancers: { rating: string; members: ShownMember[] }[];
}

export interface Maintenance {
  id?: string;
  node: string;
  by: string;
  owner?: string;
  rollout?: string | null;
  phase: 'draining' | 'stopped' | 'ending';
  safe: boolean;
  summary: string;
  checks?: { id: string; ok: boolean; waived?: unknown; stuck?: boolean; text: string }[];
}

export interface Rollout {
  id: string;
  state: 'running' | 'paused' | 'halted' | 'done' | 'aborted';
  summary: string;
  nodes: { name: string; addresses: string[]; state: string; detail: string }[];
}

export interface WarmUp {
  node: string;
  endsAt: string;
  members: { frontend: string }[];
}

export interface Hold {
  frontend: string;
  member: string;
  field: string;
  value: Activation;
  status: string;
}

export interface FrontView {
  /** Steelyard says that it answers. If not, the rating and the members are the last that it saw. */
  reachable: boolean;
  rating: string | undefined;
  members: ShownMember[];
  holds: Hold[];
  /** The native page, if the web server is up. */
  rows: Row[] | undefined;
  /** How many writes had been sent here before Steelyard was asked, and whether one overlapped the asking. */
  writeCount: number;
  writing: boolean;
}

export interface Observation {
  /** Steelyard has read every answering front end after this time. */
  since: number;
  /** When Steelyard gave its list of maintenances. */
  at: number;
  maintenance: Maintenance[];
  /** The newest one, which may be over. */
  rollout: Rollout | undefined;
  warmUps: WarmUp[];
  fronts: Map<FrontEnd, FrontView>;
}

export function openRollout({ rollout }: Observation): Rollout | undefined {
  return rollout && !['done', 'aborted'].includes(rollout.state) ? rollout : undefined;
}

export function shownMember(view: FrontView, backend: Backend): ShownMember | undefined {
  return view.members.find(({ port }) => backend.listensOn(port));
}

/**
 * Waits until Steelyard has read every answering front end again, and has noticed every silent one.
 * It takes two readings to be sure, since the first may have begun before the step had ended.
 */
async function nextPoll(rig: Rig): Promise<ShownFrontEnd[]> {
  const start = Date.now();
  const firstReadings = new Map<string, number>();
  const isCurrent = ({ name, reachable, updatedAt }: ShownFrontEnd): boolean => {
    if (!rig.frontNamed(name).answering) return !reachable;
    const readAt = updatedAt ? Date.parse(updatedAt) : 0;
    if (readAt > start && !firstReadings.has(name)) firstReadings.set(name, readAt);
    return reachable && readAt > (firstReadings.get(name) ?? Infinity);
  };
  for (;;) {
    await sleep(40);
    const { frontends }: { frontends: ShownFrontEnd[] } = await rig.steelyard.get('state');
    const late = frontends.filter((shown) => !isCurrent(shown)).map(({ name }) => name);
    if (late.length === 0) return frontends;
    if (Date.now() - start > PATIENCE_MS)
      throw new Error(`Steelyard has not caught up with ${late.join(', ')} in ${PATIENCE_MS / 1000} s.`);
  }
}

export async function observe(rig: Rig): Promise<Observation> {
  // A write that was caught in a frozen httpd lands when that thaws.
  await Promise.all(rig.servingFronts.flatMap(({ relay }) => [...relay.writing]));
  const since = performance.now();
  const shown = await nextPoll(rig);
  const before = rig.fronts.map(({ relay }) => ({ count: relay.writeCount, open: relay.writing.size > 0 }));
  const at = performance.now();
  // The rollouts come first, so that one that is over has no maintenance that the list lacks.
  const { rollouts = [] } = await rig.steelyard.get('rollouts');
  const { maintenance, warmUps = [] } = await rig.steelyard.get('maintenance');
  // The holds come second, so that they are those left by any maintenance that is no longer listed.
  const { holds } = await rig.steelyard.get('holds');
  const views = rig.fronts.map(async (front, index): Promise<[FrontEnd, FrontView]> => {
    const { reachable, balancers } = shown.find(({ name }) => name === front.name)!;
    const rows = front.serving ? await front.rows() : undefined;
    const { count, open } = before[index]!;
    return [
      front,
      {
        reachable,
        rating: balancers[0]?.rating,
        members: balancers[0]?.members ?? [],
        holds: holds.filter((hold: Hold) => hold.frontend === front.name && hold.field === 'activation'),
        rows,
        writeCount: count,
        writing: open || front.relay.writeCount !== count,
      },
    ];
  });
  return { since, at, maintenance, rollout: rollouts[0], warmUps, fronts: new Map(await Promise.all(views)) };
}
