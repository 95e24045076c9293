/** The cells of a member's row that traffic does not change, so that they are not rendered on every poll. */
import clsx from 'clsx';
import { Wrench } from 'lucide-react';
import { type ReactNode, memo } from 'react';
import { shallow } from 'zustand/shallow';
import { HoldBadge, type HoldMark } from '@/components/changes/holds';
import { Badge } from '@/components/ui/badge';
import { Hint } from '@/components/ui/hint';
import { Link } from '@/components/ui/link';
import { nodePath } from '@/lib/client/paths';
import type { Selector } from '@/lib/model/changes';
import type { Activation, Kind } from '@/lib/model/constants';
import { findField } from '@/lib/model/fields';
import { FAILURE_REASONS } from '@/lib/model/health';
import { KINDS } from '@/lib/model/kinds';
import type { Field } from '@/lib/model/kinds/field';
import { explainRating } from '@/lib/model/rating';
import type { Member, RatingRules } from '@/lib/model/state';
import { ActivationControl } from './activation-control';
import { Below, LABELLED } from './columns';
import { InlineEdit } from './inline-edit';
import { STATE_LABELS } from './labels';
import { ProbeNote } from './probe-note';
import { MemberBadge } from './rating';

const SHOWN = [
  'name',
  'host',
  'port',
  'hotStandby',
  'hotSpare',
  'rating',
  'health',
  'failedBy',
  'state',
  'nativeState',
  'activation',
  'nativeActivation',
  'probe',
  'lbfactor',
  'route',
] as const;

/** What is the same for every row. It must keep its identity, or every row renders on every poll. */
export interface TableSetup {
  kind: Kind;
  selector: Selector;
  counters: string[];
  whyNot: Record<Activation | 'lbfactor' | 'route', string | null>;
}

export interface ControlProps {
  setup: TableSetup;
  member: Pick<Member, (typeof SHOWN)[number]>;
  rules: RatingRules;
  /** The names of settings on which the front ends disagree, with spaces between. */
  differing: string;
  missing: boolean;
  hold: HoldMark | undefined;
  /** The name of its node, while that is in maintenance. */
  maintained: string | undefined;
  selected: boolean;
  onSelect: (name: string, selected: boolean) => void;
  onOpen: (name: string) => void;
}

function Explanation({ member, rules }: Pick<ControlProps, 'member' | 'rules'>): ReactNode {
  return (
    <>
      {member.failedBy && (
        <p className="font-medium">Failed: {FAILURE_REASONS[member.failedBy]}. It is not counted as cover.</p>
      )}
      {member.health === 'standby' && (
        <p className="font-medium">Standby: it is configured to wait until it is needed.</p>
      )}
      <p className={member.failedBy || member.health === 'standby' ? undefined : 'font-medium'}>
        By mod_jk’s rules: {explainRating(member, rules)}
      </p>
      <p className="text-muted">
        {STATE_LABELS[member.state].word} ({member.nativeState || 'no flag'}):{' '}
        {STATE_LABELS[member.state].help}
      </p>
    </>
  );
}

function Controls(props: ControlProps): ReactNode {
  const { setup, member, differing, missing, hold, maintained, selected, onSelect, onOpen } = props;
  const { kind, whyNot } = setup;
  const { name, state } = member;
  const selector = { ...setup.selector, member: name };
  const reserved = maintained && `${maintained} is in maintenance. End that on its page first.`;
  const differs = (field: string): boolean => differing.split(' ').includes(field);
  return (
    <>
      {' '}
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
          {!KINDS[kind].namesMembersByUrl && !maintained && (
            <Below>{member.port === 0 ? 'spare, no port' : `${member.host}:${member.port}`}</Below>
          )}
          {(member.hotStandby || member.hotSpare) && (
            <Below>{member.hotSpare ? 'hot spare' : 'hot standby'}</Below>
          )}
        </div>
      </th>
      <td>
        <Hint
          text={<Explanation member={member} rules={props.rules} />}
          title="Why this rating?"
          className="flex h-6 items-center"
        >
          <MemberBadge member={member} />
        </Hint>
        <div className="not-last:hidden">
          <Below>
            {STATE_LABELS[state].word}{' '}
            {member.nativeState !== STATE_LABELS[state].word && (
              <span className="font-mono text-[10px]">{member.nativeState}</span>
            )}
          </Below>
        </div>
        <ProbeNote member={member} selector={setup.selector} kind={kind} />
      </td>
      <td className="max-md:col-span-3">
        <ActivationControl
          kind={kind}
          member={member}
          selector={selector}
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
            selector={selector}
            whyNot={whyNot[field]}
          />
        </td>
      ))}
    </>
  );
}

export const MemberControls = memo(
  Controls,
  ({ member: was, ...before }, { member: is, ...after }) =>
    shallow(before, after) && SHOWN.every((key) => was[key] === is[key]),
);
