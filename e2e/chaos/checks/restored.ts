/** The second half of invariant 5: ending a maintenance restores what was there. */
import type { Context } from '../context';
import { OPERATORS } from '../steps';
import { mismatch } from './successes';

/** Closes the ledger's entry for each maintenance that is no longer listed. */
export async function checkRestored(context: Context): Promise<void> {
  const { ledger, seen, verdicts } = context;
  for (const [backend, job] of ledger.jobs) {
    const listed = ledger.maintenanceOf(backend, seen);
    if (listed) {
      const by = OPERATORS.find((name) => name === (listed.owner ?? listed.by)) ?? job.by;
      Object.assign(job, { id: listed.id, by, listed: true });
      continue;
    }
    ledger.jobs.delete(backend);
    if (!job.listed || job.ofRollout) continue;
    if (!job.ending) verdicts.fail(5, `The maintenance of ${backend.name} is gone, though nobody ended it.`);
    const checks = [...job.before].map(async ([front, { activation, held }]) => {
      const member = front.memberName(backend);
      if (!front.answering || member === undefined) return;
      verdicts.count('members restored');
      const was = `Before its maintenance ${backend.name} was ${activation}${held ? ' and held' : ''} on ${front.name}`;
      const wrong = await mismatch(context, front, backend, [activation]);
      if (wrong) verdicts.fail(5, `${was}. The maintenance has ended, but ${wrong}.`);
      const hold = seen.fronts.get(front)!.holds.find((one) => one.member === member);
      if (hold?.value !== (held ? activation : undefined))
        verdicts.fail(
          5,
          `${was}. The maintenance has ended, and it is ${hold ? `held ${hold.value}` : 'not held'}.`,
        );
    });
    await Promise.all(checks);
  }
}
