import { type ReactNode, useState } from 'react';
import { SettingsForm } from '@/components/changes/settings-form';
import { orThrow, submit } from '@/components/changes/submit';
import { Button } from '@/components/ui/button';
import { confirm } from '@/components/ui/confirm';
import { Dialog } from '@/components/ui/dialog';
import { listOf, plural } from '@/lib/format/numbers';
import type { Pool, PoolMember } from '@/lib/model/groups';
import { ACTIVATIONS, type Activation } from '@/lib/model/words';
import { addressOf, whyNotSet } from './member-table';
import { ACTIVATION_EFFECTS, ACTIVATION_WORDS } from './words';

export function SelectionBar({
  pool,
  rows,
  onClear,
}: {
  pool: Pool;
  rows: PoolMember[];
  onClear: () => void;
}): ReactNode {
  const [editing, setEditing] = useState(false);
  const members = rows.map(({ member }) => member.name);
  const address = { ...addressOf(pool), members };
  const what = plural(members.length, 'member');

  function ask(activation: Activation): void {
    const { verb } = ACTIVATION_WORDS[pool.kind][activation];
    confirm({
      title: `${verb} ${what} of ${pool.name}?`,
      consequence: (
        <p>
          {listOf(members)}, on {listOf(pool.parts.map(({ frontend }) => frontend.name))}.{' '}
          {ACTIVATION_EFFECTS[activation]}
        </p>
      ),
      verb: `${verb} ${what}`,
      action: () =>
        orThrow(submit(`${what} ${activation}`, [{ ...address, set: { activation } }], { inline: true })),
    });
  }

  return (
    <div
      role="group"
      aria-label="Selected members"
      className="flex flex-wrap items-center gap-1.5 sm:ml-auto"
    >
      <span className="mr-1 font-medium">{members.length} selected</span>
      {ACTIVATIONS.map((activation) => (
        <Button
          key={activation}
          whyNot={whyNotSet(pool, 'activation', activation)}
          onClick={() => ask(activation)}
        >
          {ACTIVATION_WORDS[pool.kind][activation].verb}
        </Button>
      ))}
      <Button onClick={() => setEditing(true)}>Edit…</Button>
      <Button look="quiet" onClick={onClear}>
        Clear
      </Button>
      {editing && (
        <Dialog sheet title={listOf(members)} onClose={() => setEditing(false)}>
          <SettingsForm
            kind={pool.kind}
            scope="member"
            what={what}
            address={address}
            places={pool.parts}
            subjects={rows.flatMap(({ copies }) => copies.map(({ member }) => member))}
            onSaved={() => setEditing(false)}
          />
        </Dialog>
      )}
    </div>
  );
}
