import clsx from 'clsx';
import type { ReactNode } from 'react';
import { Boundary } from './boundary';
import { PageTitle } from './page-title';

export function PageHeader({
  title,
  beside,
  below,
  children,
}: {
  title: string;
  beside?: ReactNode;
  below?: ReactNode;
  children?: ReactNode;
}): ReactNode {
  return (
    <div className="flex flex-wrap items-end justify-between gap-3">
      <PageTitle title={title} />
      <div className="min-w-0">
        <div className="flex flex-wrap items-center gap-x-3">
          <h1 className="text-xl font-semibold tracking-tight wrap-anywhere">{title}</h1>
          {beside}
        </div>
        {below && <div className="mt-1 wrap-anywhere text-muted">{below}</div>}
      </div>
      {children && <div className="flex flex-wrap gap-2">{children}</div>}
    </div>
  );
}

export function Card({
  title,
  note,
  children,
}: {
  title: string;
  note?: ReactNode;
  children: ReactNode;
}): ReactNode {
  return (
    <section aria-label={title} className="min-w-0 rounded-lg border bg-panel">
      <div className="flex min-h-10 flex-wrap items-center justify-between gap-x-4 gap-y-1 border-b px-4 py-1">
        <h2 className="font-semibold">{title}</h2>
        {note && <div className="text-xs text-muted">{note}</div>}
      </div>
      <Boundary what={title}>{children}</Boundary>
    </section>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return <p className="px-4 py-10 text-center text-muted">{children}</p>;
}

/**
 * The table scrolls sideways on a narrow screen. Start a heading with `>` to align it right, for a column of
 * numbers.
 */
export function Table({
  label,
  headings,
  dense,
  stacked,
  children,
}: {
  label: string;
  headings: string[];
  dense?: boolean;
  /** On a phone each row wraps, and a cell with a `data-label` has that before it. */
  stacked?: boolean;
  children: ReactNode;
}): ReactNode {
  return (
    <div role="group" aria-label={`${label} table`} tabIndex={0} className="relative overflow-x-auto">
      <table
        aria-label={label}
        className={clsx('grid-table', dense && 'dense-table', stacked && 'stacked-table')}
      >
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading} scope="col" className={heading.startsWith('>') ? 'text-right' : undefined}>
                {heading.replace(/^>/, '')}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

/** Facts without a value are left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className="grid grid-cols-[repeat(auto-fill,minmax(8.5rem,1fr))] gap-x-6 gap-y-3">
      {Object.entries(facts).map(
        ([name, value]) =>
          value != null && (
            <div key={name}>
              <dt className="text-xs text-muted">{name}</dt>
              <dd className="wrap-anywhere whitespace-pre-line tabular-nums">{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
