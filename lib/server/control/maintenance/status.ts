/** How far a maintenance has come. It is worked out afresh from the latest readings, so "safe" is never a memory. */
import { listOf, plural } from '@/lib/format/numbers';
import type { Maintenance } from '@/lib/model/nodes';
import { sessionsToWaitFor } from '@/lib/model/preview';
import { wanted } from '@/lib/server/control/intents/maintenance';
import type { Poller } from '@/lib/server/fleet/poller';
import { type MaintenanceDeps, type MaintenanceJob, type NodeMember, slotOf } from './job';

function problemWith(
  job: MaintenanceJob,
  { fleet, holds }: MaintenanceDeps,
  { entry, ...ref }: NodeMember,
): string | null {
  const { state, current } = fleet.find(ref.frontend) as Poller;
  if (!current)
    return `${state.error?.message ?? 'It has not answered lately.'} It gets the change when it answers.`;
  if (job.record.phase === 'ending') return job.failureOn(ref.frontend) ?? 'It is being restored.';
  const now = fleet.member(ref)?.activation;
  const activation = wanted(job.record, entry ?? { before: 'active' });
  if (now === undefined || now === activation || now === 'stopped') return null;
  if (entry?.applied !== activation)
    return job.obstacle(state, ref, activation) ?? job.failureOn(ref.frontend) ?? 'The change is on its way.';
  return holds.find(slotOf(ref))
    ? 'Apache forgot it, and it is being put back.'
    : `Somebody made it ${now} outside Steelyard. Stop it now to take it out again.`;
}

function summarise(status: Omit<Maintenance, 'summary'>, standalone: boolean): string {
  const { phase, members, unread, inFlight, sessions, quietFor, quietSeconds } = status;
  const unconfirmed = [
    ...new Set([...members.filter((one) => !one.confirmed).map((one) => one.frontend), ...unread]),
  ];
  if (status.safe)
    return `Safe to work on: every front end confirms that it is stopped.${standalone ? ' Standalone workers can still send it traffic.' : ''}`;
  if (phase === 'ending') return `Ending: waiting to restore it on ${listOf(unconfirmed)}.`;
  const start =
    phase === 'stopped' ? 'Not safe yet' : status.overdue ? 'Draining, past its deadline' : 'Draining';
  if (unconfirmed.length > 0) return `${start}: not confirmed by ${listOf(unconfirmed)}.`;
  if (members.length === 0) return `${start}: no front end that uses it is in the config file now.`;
  if (sessions) return `${start}: ${plural(sessions, 'live session')} left.`;
  if (inFlight > 0) return `${start}: ${plural(inFlight, 'request')} in flight.`;
  return `${start}: quiet for ${Math.floor(quietFor)} of ${quietSeconds} s.`;
}

export function statusOf(job: MaintenanceJob, deps: MaintenanceDeps): Maintenance {
  const { fleet, tomcats } = deps;
  const { phase, startedBy, reason, since, deadline, atDeadline, quietSeconds } = job.record;
  const members = job.members().map((involved) => {
    const { frontend, balancer, member, entry } = involved;
    const problem = problemWith(job, deps, involved);
    return {
      frontend,
      balancer,
      member,
      before: entry?.before ?? null,
      confirmed: problem === null,
      problem,
    };
  });
  const unread =
    phase === 'ending' ? [] : fleet.pollers.filter(({ state }) => !state.kind).map(({ state }) => state.name);
  const inFlight = members.reduce((sum, ref) => sum + Math.max(0, fleet.member(ref)?.busy ?? 0), 0);
  const confirmed = isConfirmed({ members, unread });
  // Quiet is known only up to the oldest of the readings.
  const readAt = Math.min(
    performance.now(),
    ...members.map(({ frontend }) => fleet.find(frontend)?.readAt ?? 0),
  );
  const draining = phase === 'draining';
  const status = {
    node: job.name,
    phase,
    safe: phase === 'stopped' && confirmed && inFlight === 0,
    by: startedBy,
    reason,
    since,
    deadline,
    atDeadline,
    overdue: draining && performance.now() >= job.deadlineAt,
    quietSeconds,
    quietFor: draining && confirmed ? Math.max(0, Math.floor((readAt - job.activeAt) / 100) / 10) : 0,
    inFlight,
    sessions: draining ? sessionsToWaitFor(tomcats.of(job.name)) : null,
    members,
    unread,
  };
  return {
    ...status,
    summary: summarise(
      status,
      job.nodes.some(({ workers }) => workers.length > 0),
    ),
  };
}

export function isConfirmed({ members, unread }: Pick<Maintenance, 'members' | 'unread'>): boolean {
  return members.length > 0 && unread.length === 0 && members.every(({ confirmed }) => confirmed);
}
