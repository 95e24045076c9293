import { ArrowDown, ArrowUp } from 'lucide-react';
import { type ReactNode, memo } from 'react';
import { KINDS } from '@/lib/model/kinds';
import { COUNTERS } from './columns';
import type { TableSetup } from './member-controls';

interface Props {
  setup: TableSetup;
  sort: string;
  onSort: (sort: string) => void;
}

/** The member table's headings, which sort it. */
export const Headings = memo(function Headings({ setup, sort, onSort }: Props): ReactNode {
  function heading(key: string, label: string, className: string, help?: string): ReactNode {
    const direction = sort === key ? 'ascending' : sort === `-${key}` ? 'descending' : undefined;
    const Arrow = direction === 'ascending' ? ArrowUp : ArrowDown;
    return (
      <th key={label} scope="col" aria-sort={direction} className={className}>
        <button
          type="button"
          title={help}
          onClick={() => onSort(direction === undefined ? key : direction === 'ascending' ? `-${key}` : '')}
          className="inline-flex h-6 items-center gap-0.5 hover:text-ink"
        >
          {label}
          {direction && <Arrow aria-hidden size={12} />}
        </button>
      </th>
    );
  }

  return (
    <>
      {' '}
      {heading('name', 'Member', '')}
      {heading('rating', 'Rating and state', 'w-34')}
      {heading(
        'activation',
        'Activation',
        KINDS[setup.kind].activations.draining.verb.length > 10 ? 'w-64' : 'w-56',
      )}
      {heading('lbfactor', 'lbfactor', 'w-16', 'Its weight')}
      {heading('route', 'Route', 'w-20', 'The end of the session ids that stick to it')}
      {heading(
        'rate',
        'Req/s',
        'w-18 text-right',
        'Requests per second over the last five seconds, and the last minute as a line',
      )}
      <th
        scope="col"
        className="w-33 pl-5"
        title="Its share of the traffic now, beside the share of new traffic that its lbfactor asks for"
      >
        Share
      </th>
      {COUNTERS.filter(({ key }) => setup.counters.includes(key)).map((column) =>
        heading(column.key, column.heading, `${column.width} text-right`, column.help),
      )}
    </>
  );
});
