import clsx from 'clsx';
import type { ReactNode } from 'react';
import { LEVEL_LOOKS } from '@/components/shell/verdict';
import { TONES } from '@/components/ui/badge';
import { Link } from '@/components/ui/link';
import type { Verdict } from '@/lib/model/verdict';
import { CauseActions, pathOf } from './cause-actions';

/** It names the most urgent cause and what is left. On a laptop its height is the same for good news and bad. */
export function Headline({
  verdict: { level, title, effect, detail, lead },
}: {
  verdict: Verdict;
}): ReactNode {
  const { icon: Icon, tone } = LEVEL_LOOKS[level];
  const alarming = level === 'outage' || level === 'bad';
  return (
    <section
      aria-label="Headline"
      className={clsx(
        'flex min-h-16 items-center gap-x-4 gap-y-2 rounded-lg border px-3 py-1.5 max-md:flex-wrap max-md:py-3',
        alarming ? 'border-bad/40 bg-bad-soft' : 'bg-panel',
      )}
    >
      <div className="flex min-w-0 flex-1 items-center gap-3 max-md:basis-full">
        <div className={clsx('grid size-10 shrink-0 place-items-center rounded-lg', TONES[tone])}>
          <Icon aria-hidden size={24} />
        </div>
        <div className="min-w-0 wrap-anywhere">
          <h1 className="text-lg leading-6 tracking-tight xl:text-xl">
            <span className="font-semibold">
              {lead ? (
                <Link href={pathOf(lead)} className="hover:underline">
                  {title}
                </Link>
              ) : (
                title
              )}
              {effect && '.'}
            </span>
            {effect && ` ${effect}`}
          </h1>
          <p className="text-muted">
            {detail}
            {lead?.reason && ` Reason: ${lead.reason}`}
          </p>
        </div>
      </div>
      {lead && <CauseActions cause={lead} />}
    </section>
  );
}
