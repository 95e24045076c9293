/** The demo cluster as a feature of the server: its crash and revive controls, and when it leaves. */
import type { Demo } from '@/lib/demo';
import { demoSchema } from '@/lib/model/connect';
import type { Core, Feature } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import { route } from '@/lib/server/http/route';

/** Unless it was asked for, the demo makes way for the first real front end. */
export function demoFeature(
  { config, stream, audit }: Core,
  started: Demo | undefined,
  askedFor: boolean,
): Feature {
  let demo = started;
  async function stop(): Promise<void> {
    const leaving = demo;
    demo = undefined;
    await leaving?.stop();
  }
  config.changed.on(() => {
    if (!demo || askedFor || config.saved.length === 0) return;
    void stop();
    config.setDemo(undefined);
    stream.announce('demo');
  });

  const controls = (['crash', 'revive'] as const).map((action) =>
    route({
      method: 'POST',
      path: `/api/v1/demo/{name}/${action}`,
      summary:
        action === 'crash'
          ? 'Crashes a backend of the demo cluster'
          : 'Revives a backend of the demo cluster',
      role: 'operator',
      reply: demoSchema,
      async handle({ param, actor }) {
        const name = param('name');
        const running = demo;
        if (!running?.backends().some((backend) => backend.name === name)) {
          throw new ApiError(404, 'not_found', `No demo backend named "${name}" is running.`);
        }
        await running[action](name);
        audit.note({ by: actor, action: `demo.${action}`, outcome: 'done', node: name });
        stream.announce('demo');
        return { backends: running.backends() };
      },
    }),
  );
  const list = route({
    method: 'GET',
    path: '/api/v1/demo',
    summary: "The demo cluster's backends; none when it is not running",
    role: 'viewer',
    reply: demoSchema,
    handle: () => ({ backends: demo?.backends() ?? [] }),
  });
  return { routes: [list, ...controls], stop };
}
