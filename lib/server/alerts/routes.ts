import { alertsSchema } from '@/lib/model/events';
import { ApiError } from '@/lib/server/errors';
import { type Route, route } from '@/lib/server/http/route';
import type { Alerter } from './alerter';

export function alertRoutes(alerter: Alerter): Route[] {
  return [
    route({
      method: 'GET',
      path: '/api/v1/alerts',
      summary: 'The alerts that are firing, and how delivery to each hook is going',
      role: 'viewer',
      reply: alertsSchema,
      handle: () => alerter.status,
    }),
    route({
      method: 'POST',
      path: '/api/v1/alerts/test',
      summary: 'Sends a test message to every hook, once',
      role: 'operator',
      reply: alertsSchema,
      async handle({ actor }) {
        if (alerter.status.hooks.length === 0)
          throw new ApiError(
            409,
            'no_hooks',
            'No hook is configured. Add one under alerts.hooks in the config file.',
          );
        await alerter.test(actor.name);
        return alerter.status;
      },
    }),
  ];
}
