import clsx from 'clsx';
import { Wrench } from 'lucide-react';
import Link from 'next/link';
import { type ReactNode, type Ref, memo } from 'react';
import { HoldBadge, type HoldMark } from '@/components/changes/holds';
import type { Address } from '@/components/changes/submit';
import { SPARK } from '@/components/history/lines';
import { Badge } from '@/components/ui/badge';
import { Hint } from '@/components/ui/hint';
import { nodePath } from '@/lib/client/paths';
import { NO_FIGURE, formatRate } from '@/lib/format/numbers';
import { type Field, findField } from '@/lib/model/fields';
import { explainRating, isUnproven } from '@/lib/model/rating';
import type { Member, RatingRules } from '@/lib/model/state';
import type { Activation, Kind } from '@/lib/model/words';
import { ActivationControl } from './activation-control';
import { Below, COUNTERS } from './columns';
import { InlineEdit } from './inline-edit';
import { ProbeNote } from './probe-note';
import { RatingBadge } from './rating';
import { STATE_WORDS } from './words';

/** What is the same for every row. It must keep its identity, or every row renders on every poll. */
export interface TableSetup {
  kind: Kind;
  address: Address;
  counters: string[];
  whyNot: Record<Activation | 'lbfactor' | 'route', string | null>;
}

interface Props {
  setup: TableSetup;
  member: Member;
  rules: RatingRules;
  /** Whole percents: of the traffic now, and of what the settings ask for. */
  share: number | null;
  asked: number;
  /** The names of settings on which the front ends disagree, with spaces between. */
  differing: string;
  missing: boolean;
  hold: HoldMark | undefined;
  /** The name of its node, while that is in maintenance. */
  maintained: string | undefined;
  /** The last minute's requests, as an SVG path. */
  spark: string;
  selected: boolean;
  index: number;
  onSelect: (name: string, selected: boolean) => void;
  onOpen: (name: string) => void;
  ref?: Ref<HTMLTableRowElement>;
}

function Explanation({ member, rules }: Pick<Props, 'member' | 'rules'>): ReactNode {
  return (
    <>
      <p className="font-medium">{explainRating(member, rules)}</p>
      {isUnproven(member) && (
        <p>Unproven: no request has succeeded on it since it failed, so it may well still be down.</p>
      )}
      <p className="text-muted">
        {STATE_WORDS[member.state].word} ({member.nativeState || 'no flag'}): {STATE_WORDS[member.state].help}
      </p>
    </>
  );
}

function Share({ share, asked }: Pick<Props, 'share' | 'asked'>): ReactNode {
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
}

/** On a phone a row is a card, and each cell carries its heading. */
const LABELLED =
  'max-md:before:block max-md:before:text-xs max-md:before:text-muted max-md:before:content-[attr(data-label)]';

export const MemberRow = memo(function MemberRow(props: Props): ReactNode {
  const { setup, member, differing, missing, hold, maintained, selected, index, onSelect, onOpen, ref } =
    props;
  const { kind, counters, whyNot } = setup;
  const { name, state } = member;
  const address = { ...setup.address, member: name };
  const reserved = maintained && `${maintained} is in maintenance. End that on its page first.`;
  const differs = (field: string): boolean => differing.split(' ').includes(field);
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
      <td className="max-md:row-span-4">
        <input
          type="checkbox"
          aria-label={`Select ${name}`}
          className="align-middle"
          checked={selected}
          onChange={({ target }) => onSelect(name, target.checked)}
        />
      </td>
      <th scope="row" className="min-w-0 max-md:col-span-2">
        <button
          type="button"
          title="Details and all settings"
          onClick={() => onOpen(name)}
          className="line-clamp-2 min-h-6 max-w-full text-left font-semibold wrap-anywhere hover:text-accent hover:underline"
        >
          {name}
        </button>
        <div className="flex h-5 items-center gap-1 overflow-hidden empty:hidden">
          {maintained ? (
            <Link href={nodePath(maintained)} className="flex">
              <Badge tone="accent" icon={Wrench}>
                Maintenance
              </Badge>
            </Link>
          ) : (
            hold && <HoldBadge mark={hold} />
          )}
          {(differing || missing) && <Badge tone="degraded">{missing ? 'Missing on some' : 'Differs'}</Badge>}
          {kind === 'jk' && !maintained && (
            <Below>{member.port === 0 ? 'spare, no port' : `${member.host}:${member.port}`}</Below>
          )}
          {(member.hotStandby || member.hotSpare) && (
            <Below>{member.hotSpare ? 'hot spare' : 'hot standby'}</Below>
          )}
        </div>
      </th>
      <td>
        <Hint text={<Explanation member={member} rules={props.rules} />}>
          <button type="button" title="Why this rating?" className="flex h-6 items-center">
            <RatingBadge rating={member.rating} unproven={isUnproven(member)} />
          </button>
        </Hint>
        <div className="not-last:hidden">
          <Below>
            {STATE_WORDS[state].word}{' '}
            {member.nativeState !== STATE_WORDS[state].word && (
              <span className="font-mono text-[10px]">{member.nativeState}</span>
            )}
          </Below>
        </div>
        <ProbeNote member={member} address={setup.address} canRecover={kind === 'jk'} />
      </td>
      <td className="max-md:col-span-3">
        <ActivationControl
          kind={kind}
          member={member}
          address={address}
          differs={differs('activation')}
          whyNot={reserved ? { active: reserved, draining: reserved, stopped: reserved } : whyNot}
        />
      </td>
      {(['lbfactor', 'route'] as const).map((field) => (
        <td
          key={field}
          data-label={field}
          className={clsx('min-w-0 md:px-0.5', LABELLED, field === 'route' && 'max-md:col-span-2')}
        >
          <InlineEdit
            kind={kind}
            field={findField(kind, 'member', field) as Field}
            member={name}
            value={differs(field) ? undefined : member[field]}
            address={address}
            whyNot={whyNot[field]}
          />
        </td>
      ))}
      <td data-label="Req/s" className={clsx('font-semibold md:text-right', LABELLED)}>
        {formatRate(member.rate)}
        <svg
          aria-hidden
          viewBox={`0 0 ${SPARK.width} ${SPARK.height}`}
          preserveAspectRatio="none"
          className="h-3.5 w-13 md:ml-auto"
        >
          <path
            d={props.spark}
            className="fill-none stroke-accent"
            strokeWidth={1.2}
            strokeLinejoin="round"
          />
        </svg>
      </td>
      <td data-label="Share" className={clsx('max-md:col-span-2 md:pl-5', LABELLED)}>
        <Share share={props.share} asked={props.asked} />
      </td>
      {COUNTERS.filter(({ key }) => counters.includes(key)).map(({ key, show }) => (
        <td key={key} className="text-right max-md:hidden">
          {show(member)}
        </td>
      ))}
    </tr>
  );
});
