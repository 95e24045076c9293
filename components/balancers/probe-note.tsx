import type { ReactNode } from 'react';
import { type Address, recover } from '@/components/changes/submit';
import { Button } from '@/components/ui/button';
import { useLack } from '@/lib/client/session';
import type { Member } from '@/lib/model/state';
import { isProven } from '@/lib/model/shares';

/** Where Steelyard's own check and Apache disagree. It stands beside the rating, never in its place. */
export function ProbeNote({
  member,
  address,
  canRecover,
}: {
  member: Pick<Member, 'name' | 'probe' | 'state' | 'activation'>;
  address: Address;
  canRecover: boolean;
}): ReactNode {
  const lack = useLack('operator');
  const { name, probe, state, activation } = member;
  if (probe === 'silent' && isProven(member) && activation !== 'stopped')
    return (
      <span className="block text-xs leading-3.5 font-medium text-bad">
        Apache says OK, but it does not answer
      </span>
    );
  if (probe !== 'answers' || state !== 'error') return null;
  return (
    <span className="flex items-center gap-1.5 text-xs leading-3.5 text-good">
      Answers again
      {canRecover && (
        <Button
          whyNot={lack}
          className="h-6! px-1.5! text-ink"
          onClick={() => void recover(name, { ...address, member: name })}
        >
          Recover
        </Button>
      )}
    </span>
  );
}
