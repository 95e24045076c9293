import { Search } from 'lucide-react';
import { type ReactNode, Suspense, lazy, useEffect, useState } from 'react';
import { Button } from '@/components/ui/button';

const load = (): Promise<typeof import('./palette')> => import('./palette');
const Palette = lazy(load);
/** Fetched once the page has settled, so that the first keys typed into it are not lost. */
const PRELOAD_MS = 2000;

export function PaletteButton({ pages }: { pages: [label: string, page: string][] }): ReactNode {
  const [open, setOpen] = useState(false);
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      if (event.key !== 'k' || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      setOpen(true);
    }
    const timer = setTimeout(() => load().catch(() => undefined), PRELOAD_MS);
    document.addEventListener('keydown', onKey);
    return () => {
      clearTimeout(timer);
      document.removeEventListener('keydown', onKey);
    };
  }, []);
  return (
    <>
      <Button look="quiet" aria-keyshortcuts="Control+K Meta+K" onClick={() => setOpen(true)}>
        <Search aria-hidden size={15} />
        <span className="max-lg:sr-only">Go to</span>
        <kbd aria-hidden className="rounded border px-1 font-sans text-[11px] max-lg:hidden">
          Ctrl K
        </kbd>
      </Button>
      {open && (
        <Suspense>
          <Palette pages={pages} onClose={() => setOpen(false)} />
        </Suspense>
      )}
    </>
  );
}
