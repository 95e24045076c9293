import { Popover } from 'radix-ui';
import type { ReactElement, ReactNode } from 'react';

/** An explanation that opens from a button, so that touch and keyboard reach it too. */
export function Hint({ text, children }: { text: ReactNode; children: ReactElement }): ReactNode {
  return (
    <Popover.Root>
      <Popover.Trigger asChild>{children}</Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          aria-label="Explanation"
          sideOffset={6}
          collisionPadding={12}
          className="z-50 max-w-80 space-y-2 rounded-lg border bg-panel p-3 wrap-anywhere shadow-xl outline-none"
        >
          {text}
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}
