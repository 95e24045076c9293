import type { ReactNode } from 'react';
import { Notice } from './badge';
import { Button } from './button';
import { useSubmit } from './use-submit';

/** Named inputs and one button. It waits for its action, and shows a failure inside itself. */
export function Form({
  verb,
  action,
  children,
}: {
  verb: string;
  action: (values: Record<string, string>) => Promise<unknown>;
  children: ReactNode;
}): ReactNode {
  const { busy, failure, run } = useSubmit();
  return (
    <form
      // If the form were submitted before its script had loaded, the default GET would put a password into
      // the URL.
      method="dialog"
      className="grid gap-4"
      onSubmit={(event) => {
        event.preventDefault();
        const values = Object.fromEntries(new FormData(event.currentTarget)) as Record<string, string>;
        run(() => action(values));
      }}
    >
      {children}
      {failure && <Notice tone="bad">{failure}</Notice>}
      <Button type="submit" look="primary" busy={busy} className="justify-self-end">
        {verb}
      </Button>
    </form>
  );
}
