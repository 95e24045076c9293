/** The one confirmation dialog. It waits for its action, and shows a failure inside itself. */
import { type ReactNode, useState } from 'react';
import { create } from 'zustand';
import { Notice } from './badge';
import { Button } from './button';
import { Dialog } from './dialog';
import { TextField } from './inputs';
import { useSubmit } from './use-submit';

interface Confirmation {
  title: string;
  consequence: ReactNode;
  verb: string;
  /** A word that the user must type first. It guards actions that can take a site down. */
  type?: string;
  /**
   * The dialog shows any error that the action throws. The action may open another confirmation, which
   * replaces this one.
   */
  action: () => Promise<unknown>;
}

const useConfirmation = create<{ open?: Confirmation }>(() => ({}));

export function confirm(open: Confirmation): void {
  useConfirmation.setState({ open });
}

function ConfirmationForm({ confirmation }: { confirmation: Confirmation }): ReactNode {
  const { title, consequence, verb, type, action } = confirmation;
  const [typed, setTyped] = useState('');
  const { busy, failure, run } = useSubmit();
  const close = (): void =>
    useConfirmation.setState(({ open }) => ({ open: open === confirmation ? undefined : open }));
  const whyNot = type !== undefined && typed.trim() !== type ? `Type ${type} first.` : null;

  return (
    <Dialog title={title} onClose={() => busy || close()}>
      <form
        className="space-y-4"
        onSubmit={(event) => {
          event.preventDefault();
          if (!whyNot) run(() => action().then(close));
        }}
      >
        <div className="space-y-2 wrap-anywhere">{consequence}</div>
        {type !== undefined && (
          <TextField
            autoFocus
            label={`Type ${type} to go on`}
            value={typed}
            onChange={({ target }) => setTyped(target.value)}
          />
        )}
        {failure && <Notice tone="bad">{failure}</Notice>}
        <div className="flex justify-end gap-2">
          <Button busy={busy} onClick={close}>
            Cancel
          </Button>
          <Button type="submit" look={type === undefined ? 'primary' : 'danger'} whyNot={whyNot} busy={busy}>
            {verb}
          </Button>
        </div>
      </form>
    </Dialog>
  );
}

export function ConfirmDialog(): ReactNode {
  const open = useConfirmation((state) => state.open);
  return open && <ConfirmationForm key={open.title} confirmation={open} />;
}
