import type { ReactNode } from 'react';
import { usePageTitle } from '@/components/ui/page-title';
import type { Rating } from '@/lib/model/constants';
import { useVerdict } from './verdict';

/** A colour and a shape each, so that the tab can be read without telling colours apart. */
const ICONS: Record<Rating, [fill: string, path: string]> = {
  good: ['#16945a', 'M9 17l5 5 9-11'],
  degraded: ['#c98300', 'M16 8v9m0 6v1'],
  bad: ['#d42a35', 'M10 10l12 12m0-12L10 22'],
  unknown: ['#6b7584', 'M9 16h14'],
};

export function Tab(): ReactNode {
  const { rating, text } = useVerdict();
  const page = usePageTitle(({ title }) => title);
  // A narrow tab shows only the start of its title, so trouble goes first.
  const parts = rating === 'good' ? [page, text] : [text, page];
  const [fill, path] = ICONS[rating];
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="8" fill="${fill}"/><path d="${path}" fill="none" stroke="#fff" stroke-width="4" stroke-linecap="round" stroke-linejoin="round"/></svg>`;
  return (
    <>
      <title>{[...parts, 'Steelyard'].filter(Boolean).join(' · ')}</title>
      <link rel="icon" href={`data:image/svg+xml,${encodeURIComponent(svg)}`} />
    </>
  );
}
