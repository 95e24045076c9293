import { Popover } from 'radix-ui';
import { type ComponentProps, type ReactNode, useState } from 'react';

/**
 * A button that opens an explanation, which touch and keyboard users can reach too. The popover is mounted
 * only while it is open.
 */
export function Hint({
  text,
  topic = 'Explanation',
  ...button
}: ComponentProps<'button'> & { text: ReactNode; topic?: string }): ReactNode {
  const [anchor, setAnchor] = useState<HTMLButtonElement>();
  return (
    <>
      <button
        {...button}
        type="button"
        aria-haspopup="dialog"
        aria-expanded={anchor !== undefined}
        onClick={({ currentTarget }) => setAnchor(anchor ? undefined : currentTarget)}
      />
      {anchor && (
        <Popover.Root open onOpenChange={() => setAnchor(undefined)}>
          <Popover.Anchor virtualRef={{ current: anchor }} />
          <Popover.Portal>
            <Popover.Content
              aria-label={topic}
              sideOffset={6}
              collisionPadding={12}
              onInteractOutside={(event) => anchor.contains(event.target as Node) && event.preventDefault()}
              onEscapeKeyDown={() => anchor.focus()}
              className="z-50 max-w-80 space-y-2 rounded-lg border bg-panel p-3 wrap-anywhere shadow-xl outline-none"
            >
              {text}
            </Popover.Content>
          </Popover.Portal>
        </Popover.Root>
      )}
    </>
  );
}
