import clsx from 'clsx';
import { X } from 'lucide-react';
import { Dialog as Radix } from 'radix-ui';
import { type ReactNode, useState } from 'react';
import { Button } from './button';

interface Props {
  title: string;
  /** A sheet comes from the side and is as tall as the window. */
  sheet?: boolean;
  onClose: () => void;
  children: ReactNode;
}

/** The dialog is open for as long as it is rendered. */
export function Dialog({ title, sheet, onClose, children }: Props): ReactNode {
  const [opener] = useState(
    () =>
      // A popover closes when a dialog opens from it, so focus goes back to the popover's own button.
      document.querySelector('[aria-haspopup=dialog][aria-expanded=true]') ?? document.activeElement,
  );
  const position = sheet
    ? 'inset-y-0 right-0 w-full max-w-2xl border-l'
    : 'inset-x-3 top-[10vh] mx-auto max-h-[80vh] max-w-xl rounded-xl border';
  return (
    <Radix.Root open onOpenChange={onClose}>
      <Radix.Portal>
        {/* Radix’s own overlay adds a style element, which the Content-Security-Policy forbids. */}
        <div data-scrim className="fixed inset-0 z-30 bg-scrim" />
        <Radix.Content
          aria-describedby={undefined}
          // A stray click must not throw away what has been typed.
          onInteractOutside={(event) => event.preventDefault()}
          onCloseAutoFocus={() => opener instanceof HTMLElement && opener.focus()}
          className={clsx('fixed z-30 flex flex-col bg-panel shadow-2xl outline-none', position)}
        >
          <div className="flex items-center justify-between gap-4 border-b py-3 pr-3 pl-5">
            <Radix.Title className="text-base font-semibold wrap-anywhere">{title}</Radix.Title>
            <Button look="quiet" aria-label="Close" onClick={onClose}>
              <X aria-hidden size={16} />
            </Button>
          </div>
          <div className="scroll-pb-20 space-y-5 overflow-y-auto p-5">{children}</div>
        </Radix.Content>
      </Radix.Portal>
    </Radix.Root>
  );
}

/** A long form's last row, which stays in sight while the form scrolls. */
export function DialogFooter({ children }: { children: ReactNode }): ReactNode {
  return <div className="sticky -bottom-5 -mx-5 -mb-5 space-y-3 border-t bg-panel px-5 py-3">{children}</div>;
}
