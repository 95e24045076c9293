'use client';

import { useRouter } from 'next/navigation';
import { type ReactNode, useState } from 'react';
import { Notice } from '@/components/ui/badge';
import { Button } from '@/components/ui/button';
import { Checkbox, TextField } from '@/components/ui/inputs';
import { Card, PageHeader } from '@/components/ui/layout';
import { toast } from '@/components/ui/toasts';
import { call, messageOf } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { pagePath } from '@/lib/client/paths';
import type { CheckResult, ConnectRequest } from '@/lib/model/connect';
import { ApacheSetup } from './apache-setup';
import { Found } from './found';

type TextKey = 'url' | 'username' | 'password' | 'name' | 'group' | 'hostHeader' | 'ca' | 'cert' | 'key';
type Form = Partial<Record<TextKey, string>> & { unverified?: boolean; readOnly?: boolean };

/** The part of the form that decides what answers: a result holds only while this stays the same. */
function connection(form: Form): ConnectRequest {
  const given = (key: TextKey): string | undefined => form[key]?.trim() || undefined;
  return {
    url: form.url ?? '',
    username: given('username'),
    password: form.password || undefined,
    hostHeader: given('hostHeader'),
    tls: { ca: given('ca'), cert: given('cert'), key: given('key'), verify: !form.unverified },
  };
}

export function ConnectPage(): ReactNode {
  const router = useRouter();
  const [form, setForm] = useState<Form>({});
  const [checked, setChecked] = useState<{ of: string; result: CheckResult }>();
  const [failure, setFailure] = useState<string>();
  const [busy, setBusy] = useState(false);
  const request = connection(form);
  const result = checked?.of === JSON.stringify(request) ? checked.result : undefined;

  function attempt(work: () => Promise<void>): void {
    setBusy(true);
    setFailure(undefined);
    work()
      .catch((error: unknown) => setFailure(messageOf(error)))
      .finally(() => setBusy(false));
  }
  const check = async (): Promise<void> =>
    setChecked({
      of: JSON.stringify(request),
      result: await call(api.connect.check.$post, { json: request }),
    });
  async function save(): Promise<void> {
    const { name, file } = await call(api.connect.$post, {
      json: {
        ...request,
        name: form.name?.trim() || undefined,
        group: form.group?.trim() || undefined,
        readOnly: form.readOnly,
      },
    });
    toast({ tone: 'good', title: `${name} was saved in ${file}` });
    router.push(pagePath(''));
  }
  const bind = (key: TextKey): Partial<Parameters<typeof TextField>[0]> => ({
    value: form[key] ?? '',
    onChange: ({ target }) => setForm({ ...form, [key]: target.value }),
  });

  return (
    <>
      <PageHeader
        title="Connect a server"
        below="Paste the address of its jkstatus or balancer-manager page. Trying it changes nothing."
      />
      <div className="grid items-start gap-5 lg:grid-cols-2">
        <Card title="Front end">
          <form
            className="space-y-4 p-4"
            onSubmit={(event) => {
              event.preventDefault();
              if (!busy) attempt(check);
            }}
          >
            <TextField
              {...bind('url')}
              required
              label="Control URL"
              placeholder="https://web1.example.com/jkstatus"
            />
            <div className="grid gap-4 sm:grid-cols-2">
              <TextField {...bind('username')} label="Username" help="If the page asks for one." />
              <TextField {...bind('password')} label="Password" type="password" autoComplete="new-password" />
            </div>
            <details>
              <summary className="cursor-pointer py-1 font-medium">Virtual host and TLS</summary>
              <div className="mt-3 grid gap-4 sm:grid-cols-2">
                <TextField
                  {...bind('hostHeader')}
                  label="Virtual host"
                  help="Sent as Host, in place of the URL’s."
                />
                <TextField
                  {...bind('ca')}
                  label="Private CA"
                  help="The path of a PEM file on Steelyard’s machine."
                />
                <TextField {...bind('cert')} label="Client certificate" help="A path, likewise." />
                <TextField {...bind('key')} label="Client key" help="A path, likewise." />
                <Checkbox
                  label="Do not verify the server’s certificate"
                  checked={form.unverified ?? false}
                  onChange={({ target }) => setForm({ ...form, unverified: target.checked })}
                />
              </div>
            </details>
            <Button type="submit" look={result?.found ? 'plain' : 'primary'} busy={busy}>
              Try it
            </Button>
            {result && <Found result={result} />}
            {result?.found && (
              <div className="space-y-4 border-t pt-4">
                <div className="grid gap-4 sm:grid-cols-2">
                  <TextField {...bind('name')} label="Name" placeholder={result.name} />
                  <TextField
                    {...bind('group')}
                    label="Group"
                    help="Front ends of one group serve the same site, and are changed together."
                  />
                </div>
                <Checkbox
                  label="Only watch it; allow no changes"
                  checked={form.readOnly ?? false}
                  onChange={({ target }) => setForm({ ...form, readOnly: target.checked })}
                />
                <Button look="primary" busy={busy} onClick={() => attempt(save)}>
                  Save to the config file
                </Button>
              </div>
            )}
            {failure && <Notice tone="bad">{failure}</Notice>}
          </form>
        </Card>
        <ApacheSetup />
      </div>
    </>
  );
}
