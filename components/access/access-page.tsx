'use client';

import type { ReactNode } from 'react';
import { Notice } from '@/components/ui/badge';
import { Boundary } from '@/components/ui/boundary';
import { PageHeader } from '@/components/ui/layout';
import { useActor } from '@/lib/client/session';
import { TokensCard } from './tokens-card';
import { UsersCard } from './users-card';

export function AccessPage(): ReactNode {
  return (
    <>
      <PageHeader title="Access" below="Who may sign in, and which programs may call the API." />
      {useActor()?.via === 'local' && (
        <Notice tone="accent">
          There is no sign-in, so Steelyard serves only this machine, and everybody on it is an admin. Adding
          a user turns sign-in on.
        </Notice>
      )}
      <div className="grid items-start gap-5 2xl:grid-cols-2">
        <Boundary what="The users">
          <UsersCard />
        </Boundary>
        <Boundary what="The tokens">
          <TokensCard />
        </Boundary>
      </div>
    </>
  );
}
