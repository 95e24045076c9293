import { type ReactNode, memo } from 'react';
import { Button } from '@/components/ui/button';
import { Link } from '@/components/ui/link';
import { toast } from '@/components/ui/toasts';
import { call, messageOf, useApi } from '@/lib/client/api';
import { api } from '@/lib/client/endpoints';
import { useConnection } from '@/lib/client/fleet';
import { pagePath } from '@/lib/client/paths';
import { useRoleDenial } from '@/lib/client/session';

export const DemoBar = memo(function DemoBar(): ReactNode {
  const running = useConnection(({ demo }) => demo);
  const { data } = useApi(running ? api.demo : null);
  const denial = useRoleDenial('operator');
  if (!running) return null;
  return (
    <section
      aria-label="Demo cluster"
      className="flex min-h-12 flex-wrap items-center justify-between gap-x-6 gap-y-2 rounded-lg bg-accent-soft px-4 py-2"
    >
      <p>
        <strong className="font-semibold">This is a demo cluster,</strong> with made-up visitors. Crash a
        backend and watch the traffic move, or{' '}
        <Link className="link" href={pagePath('connect')}>
          connect a real server
        </Link>
        .
      </p>
      <div className="flex flex-wrap gap-1.5">
        {data?.backends.map(({ name, crashed }) => (
          <Button
            key={name}
            whyNot={denial}
            look={crashed ? 'primary' : 'plain'}
            className="w-26 text-xs"
            onClick={() =>
              void call(api.demo[':name'][crashed ? 'revive' : 'crash'].$post, { param: { name } }).catch(
                (error: unknown) => toast({ tone: 'bad', title: messageOf(error) }),
              )
            }
          >
            {crashed ? 'Revive' : 'Crash'} {name}
          </Button>
        ))}
      </div>
    </section>
  );
});
