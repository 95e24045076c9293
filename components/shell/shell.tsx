'use client';

import clsx from 'clsx';
import { SunMoon } from 'lucide-react';
import { usePathname } from 'next/navigation';
import { type ReactNode, Suspense, useEffect, useState } from 'react';
import { AccountButton } from '@/components/access/account-button';
import { DemoBar } from '@/components/demo/demo-bar';
import { useNotifications } from '@/components/events/notifications';
import { Badge, Notice } from '@/components/ui/badge';
import { Boundary } from '@/components/ui/boundary';
import { Button } from '@/components/ui/button';
import { ConfirmDialog } from '@/components/ui/confirm';
import { Empty } from '@/components/ui/layout';
import { Link } from '@/components/ui/link';
import { Toasts } from '@/components/ui/toasts';
import { useApi } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { firstScreenRendered } from '@/lib/client/first-screen';
import { useConnection, useFrontends, useStream } from '@/lib/client/fleet';
import { pagePath } from '@/lib/client/paths';
import { useActor } from '@/lib/client/session';
import { roleOfPage } from '@/lib/model/permissions';
import { PaletteButton } from './palette-button';
import { Tab } from './tab';
import { switchTheme } from './theme';

const PAGES = {
  Overview: '',
  Nodes: 'nodes',
  Events: 'events',
  Review: 'review',
  Audit: 'audit',
  Wall: 'wall',
  Connect: 'connect',
  Access: 'access',
};

type Page = [label: string, page: string];

function Navigation({ pages }: { pages: Page[] }): ReactNode {
  const path = usePathname();
  // The exported HTML cannot know the base path, so the current page is marked once the browser has it.
  const [current, setCurrent] = useState<string>();
  useEffect(() => {
    const frame = requestAnimationFrame(() => setCurrent(path));
    return () => cancelAnimationFrame(frame);
  }, [path]);
  return (
    <nav
      aria-label="Pages"
      className="flex flex-wrap gap-x-4 *:h-9 max-lg:order-last max-lg:w-full sm:gap-x-5 lg:*:h-12"
    >
      {pages.map(([label, page]) => (
        <Link
          key={page}
          href={pagePath(page)}
          aria-current={current === pagePath(page) ? 'page' : undefined}
          className="flex items-center border-y-2 border-[transparent] font-medium text-muted hover:text-ink aria-[current]:border-b-ink aria-[current]:text-ink"
        >
          {label}
        </Link>
      ))}
    </nav>
  );
}

function ConnectionStatus(): ReactNode {
  const status = useConnection((connection) => connection.status);
  return (
    <div role="status" className="mr-2 ml-auto flex items-center gap-2 text-xs text-muted">
      {status === 'lost' ? (
        <Badge tone="bad">Connection lost · reconnecting</Badge>
      ) : (
        <>
          <span className={clsx('size-1.5 rounded-full', status === 'live' ? 'bg-good' : 'bg-edge')} />
          {status === 'live' ? 'Live' : 'Connecting'}
        </>
      )}
    </div>
  );
}

function Content({ children }: { children: ReactNode }): ReactNode {
  const error = useApi(api.config).data?.error;
  const lost = useConnection(({ status }) => status === 'lost');
  const loaded = useFrontends() !== undefined;
  useEffect(() => void (loaded && firstScreenRendered()), [loaded]);
  if (!loaded) {
    return (
      <>
        <h1 className="sr-only">Steelyard</h1>
        <Empty>{lost ? 'Steelyard’s server does not answer. This page keeps trying.' : 'Loading…'}</Empty>
      </>
    );
  }
  return (
    <>
      {error && (
        <Notice tone="bad">
          The config file’s latest edit was not taken, so the last good configuration runs on. {error.message}
        </Notice>
      )}
      <Boundary what="The demo’s controls">
        <DemoBar />
      </Boundary>
      <Suspense>{children}</Suspense>
    </>
  );
}

export function Shell({ children }: { children: ReactNode }): ReactNode {
  useStream();
  useNotifications();
  const admin = useActor()?.role === 'admin';
  const pages = Object.entries(PAGES).filter(([, page]) => admin || roleOfPage(page) !== 'admin');
  return (
    <>
      <Boundary what="The tab’s title">
        <Tab />
      </Boundary>
      <header className="border-b bg-panel">
        <div className="mx-auto flex max-w-[110rem] flex-wrap items-center gap-x-1 px-4 sm:px-6">
          <Link
            href={pagePath('')}
            className="flex h-12 items-center gap-2 text-base font-semibold tracking-tight lg:mr-7"
          >
            <img src={pagePath('icon.svg')} alt="" width={22} height={22} />
            Steelyard
          </Link>
          <Navigation pages={pages} />
          <ConnectionStatus />
          <Boundary what="Go to">
            <PaletteButton pages={pages} />
          </Boundary>
          <Boundary what="The account">
            <AccountButton />
          </Boundary>
          <Button look="quiet" aria-label="Switch between light and dark" onClick={switchTheme}>
            <SunMoon aria-hidden size={16} />
          </Button>
        </div>
      </header>
      <main className="mx-auto max-w-[110rem] space-y-5 px-4 pt-5 pb-28 sm:px-6">
        <Content>{children}</Content>
      </main>
      <Boundary what="The dialog">
        <ConfirmDialog />
      </Boundary>
      <Boundary what="A message">
        <Toasts />
      </Boundary>
    </>
  );
}
