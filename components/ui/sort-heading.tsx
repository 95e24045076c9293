import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';

interface Props {
  column: string;
  /** The column that the table is sorted by, with a minus before it for descending. */
  sort: string;
  onSort: (sort: string) => void;
  className?: string;
  help?: string;
  children: ReactNode;
}

/** A column's heading. Pressing it sorts up, then down, and then not at all. */
export function SortHeading({ column, sort, onSort, className, help, children }: Props): ReactNode {
  const direction = sort === column ? 'ascending' : sort === `-${column}` ? 'descending' : undefined;
  const Arrow = direction === 'ascending' ? ArrowUp : ArrowDown;
  return (
    <th scope="col" aria-sort={direction} className={className}>
      <button
        type="button"
        title={help}
        onClick={() =>
          onSort(direction === undefined ? column : direction === 'ascending' ? `-${column}` : '')
        }
        className="inline-flex h-6 items-center gap-0.5 hover:text-ink"
      >
        {children}
        {direction && <Arrow aria-hidden size={12} />}
      </button>
    </th>
  );
}
