import clsx from 'clsx';
import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';

export const TONES = {
  good: 'bg-good-soft text-good',
  degraded: 'bg-degraded-soft text-degraded',
  bad: 'bg-bad-soft text-bad',
  alarm: 'bg-bad text-panel',
  neutral: 'bg-raised text-muted',
  accent: 'bg-accent-soft text-accent',
};
export type Tone = keyof typeof TONES;

export function Badge({
  tone = 'neutral',
  icon: Icon,
  children,
}: {
  tone?: Tone;
  icon?: LucideIcon;
  children: ReactNode;
}): ReactNode {
  return (
    <span
      className={clsx(
        'inline-flex h-5 shrink-0 items-center gap-1 rounded px-1.5 text-xs font-medium whitespace-nowrap',
        TONES[tone],
      )}
    >
      {Icon && <Icon aria-hidden size={12} strokeWidth={2.5} />}
      {children}
    </span>
  );
}

export function Notice({ tone, children }: { tone: Tone; children: ReactNode }): ReactNode {
  return (
    <div
      role={tone === 'bad' ? 'alert' : 'status'}
      className={clsx('rounded-md px-3 py-2 wrap-anywhere', TONES[tone])}
    >
      {children}
    </div>
  );
}
