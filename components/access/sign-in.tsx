'use client';

import { type ReactNode, useEffect } from 'react';
import { Form } from '@/components/ui/form';
import { TextField } from '@/components/ui/inputs';
import { call } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { pagePath } from '@/lib/client/paths';
import { announceSessionChange, onSessionChange } from '@/lib/client/session-changes';

function goToNextPage(): void {
  const next = new URLSearchParams(location.search).get('next') ?? '';
  // The redirect may only lead to a page of this app, so that a crafted link cannot send a user to another
  // site.
  location.replace(pagePath(/^[a-z-]*(\?|$)/.test(next) ? next : ''));
}

async function signIn({ name = '', password = '' }: Record<string, string>): Promise<void> {
  await call(api.session.$post, { json: { name, password } });
  announceSessionChange('signed-in');
  goToNextPage();
}

export function SignIn(): ReactNode {
  useEffect(() => onSessionChange((change) => change === 'signed-in' && goToNextPage()), []);
  return (
    <main className="mx-auto mt-[16vh] max-w-sm space-y-5 px-4">
      <title>Sign in · Steelyard</title>
      <link rel="icon" href={pagePath('icon.svg')} />
      <h1 className="flex items-center justify-center gap-2.5 text-xl font-semibold tracking-tight">
        <img src={pagePath('icon.svg')} alt="" width={28} height={28} /> Steelyard
      </h1>
      <div className="rounded-lg border bg-panel p-5">
        <Form verb="Sign in" action={signIn}>
          <TextField
            autoFocus
            required
            name="name"
            label="Name"
            autoComplete="username"
            autoCapitalize="none"
          />
          <TextField
            required
            name="password"
            label="Password"
            type="password"
            autoComplete="current-password"
          />
        </Form>
      </div>
    </main>
  );
}
