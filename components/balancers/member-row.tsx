import clsx from 'clsx';
import { type ReactNode, type Ref, memo } from 'react';
import { SPARK } from '@/components/history/lines';
import { NO_FIGURE, formatRate } from '@/lib/format/numbers';
import type { Member } from '@/lib/model/state';
import { Below, COUNTERS, LABELLED } from './columns';
import { type ControlProps, MemberControls } from './member-controls';

interface Props extends ControlProps {
  member: Member;
  /** Whole percents: of the traffic now, and of what the settings ask for. */
  share: number | null;
  asked: number;
  /** The last minute's requests, as an SVG path. */
  spark: string;
  index: number;
  ref?: Ref<HTMLTableRowElement>;
}

const Share = memo(function Share({ share, asked }: Pick<Props, 'share' | 'asked'>): ReactNode {
  return (
    <>
      <div className="flex items-baseline justify-between whitespace-nowrap">
        {share === null ? NO_FIGURE : `${share}%`} <span className="text-xs text-muted">asks {asked}%</span>
      </div>
      <div aria-hidden className="relative mt-1 h-1 rounded-full bg-raised">
        <div className="h-full rounded-full bg-accent" style={{ width: `${share ?? 0}%` }} />
        <div className="absolute -top-0.5 h-2 w-0.5 -translate-x-1/2 bg-ink" style={{ left: `${asked}%` }} />
      </div>
    </>
  );
});

const Rate = memo(function Rate({ rate, spark }: { rate: number | null; spark: string }): ReactNode {
  return (
    <td data-label="Req/s" className={clsx('font-semibold md:text-right', LABELLED)}>
      {formatRate(rate)}
      <svg
        aria-hidden
        viewBox={`0 0 ${SPARK.width} ${SPARK.height}`}
        preserveAspectRatio="none"
        className="h-3.5 w-13 md:ml-auto"
      >
        <path d={spark} className="fill-none stroke-accent" strokeWidth={1.2} strokeLinejoin="round" />
      </svg>
    </td>
  );
});

const Counter = memo(function Counter({
  text,
  below,
  bad,
}: {
  text: string;
  below?: string;
  bad: boolean;
}): ReactNode {
  return (
    <td className={clsx('text-right whitespace-nowrap max-md:hidden', bad && 'font-medium text-bad')}>
      {text} {below && <Below>{below}</Below>}
    </td>
  );
});

export const MemberRow = memo(function MemberRow(props: Props): ReactNode {
  const { share, asked, spark, index, ref, ...controls } = props;
  const {
    setup: { counters },
    member,
    selected,
  } = controls;
  return (
    <tr
      ref={ref}
      data-index={index}
      aria-rowindex={index + 2}
      className={clsx(
        'max-md:grid max-md:grid-cols-[2.5rem_4.5rem_1fr_9rem] max-md:py-1 md:h-15',
        selected && 'bg-accent-soft/50',
      )}
    >
      <MemberControls {...controls} />
      <Rate rate={member.rate} spark={spark} />
      <td data-label="Share" className={clsx('max-md:col-span-2 md:pl-5', LABELLED)}>
        <Share share={share} asked={asked} />
      </td>
      {COUNTERS.filter(({ key }) => counters.includes(key)).map(({ key, show }) => {
        const [text, below] = show(member);
        return (
          <Counter key={key} text={text} below={below} bad={key === 'errors' && Boolean(member.errors)} />
        );
      })}
    </tr>
  );
});
