import clsx from 'clsx';
import type { ComponentProps, ReactNode } from 'react';
import { Hint } from './hint';

const LOOKS = {
  plain: 'border border-edge/60 bg-panel hover:bg-raised',
  primary: 'bg-ink text-panel hover:opacity-85',
  danger: 'bg-bad text-panel hover:opacity-85',
  quiet: 'text-muted hover:bg-raised hover:text-ink',
};

interface Props extends Omit<ComponentProps<'button'>, 'disabled'> {
  /** Why the button is disabled. The button stays focusable, and shows this reason when it is pressed. */
  whyNot?: string | null;
  busy?: boolean;
}

/** A button's behaviour without its look. */
export function BareButton({ whyNot, busy, onClick, type = 'button', ...rest }: Props): ReactNode {
  if (whyNot) {
    return <Hint {...rest} text={whyNot} aria-disabled title={whyNot} />;
  }
  return (
    <button {...rest} type={busy ? 'button' : type} aria-busy={busy} onClick={busy ? undefined : onClick} />
  );
}

interface Looks {
  look?: keyof typeof LOOKS;
  small?: boolean;
  className?: string;
}

/** A button's look, which a link can wear too. */
export function buttonClass({ look = 'plain', small, className }: Looks = {}): string {
  return clsx(
    'inline-flex shrink-0 items-center justify-center gap-1.5 rounded-md font-medium whitespace-nowrap submit:h-auto submit:min-h-8 submit:shrink submit:wrap-anywhere submit:whitespace-normal aria-busy:animate-pulse aria-disabled:cursor-not-allowed aria-disabled:opacity-50',
    small ? 'h-7 px-2 text-[13px]' : 'h-8 px-2.5',
    LOOKS[look],
    className,
  );
}

export function Button({ look, small, className, ...rest }: Props & Looks): ReactNode {
  return <BareButton {...rest} className={buttonClass({ look, small, className })} />;
}
