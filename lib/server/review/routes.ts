import { MAX_REVIEW_BYTES } from '@/lib/model/directives';
import { fileReviewRequestSchema, fileReviewSchema, reviewSchema } from '@/lib/model/review';
import { reviewFile } from '@/lib/review/file';
import { TooLarge } from '@/lib/review/properties';
import { assertMayChange } from '@/lib/server/access/permissions';
import type { Core } from '@/lib/server/core';
import { ApiError } from '@/lib/server/errors';
import { type Route, route } from '@/lib/server/http/route';
import { Reviewer } from './reviewer';

export function reviewRoutes(core: Core): Route[] {
  const { fleet, stream, tomcats } = core;
  const reviewer = new Reviewer(core);
  fleet.polled.on(({ before, after, edits, continuity }) => {
    if (edits.length > 0 || continuity === 'reloaded' || before.reachable !== after.reachable)
      stream.announce('review');
  });
  tomcats.changed.on(() => stream.announce('review'));

  return [
    route({
      method: 'GET',
      path: '/api/v1/review/{name}',
      summary: 'What is wrong with a front end’s configuration, and what has changed since it started',
      role: 'viewer',
      reply: reviewSchema,
      handle: ({ param }) => reviewer.review(fleet.require(param('name'))),
    }),
    ...(['PUT', 'DELETE'] as const).map((method) =>
      route({
        method,
        path: '/api/v1/review/{name}/dismissed/{finding}',
        summary: method === 'PUT' ? 'Dismisses a finding' : 'Brings a dismissed finding back',
        role: 'operator',
        reply: reviewSchema,
        handle({ param, actor }) {
          const poller = fleet.require(param('name'));
          assertMayChange(actor, poller.state);
          return reviewer.setDismissed(poller, param('finding'), method === 'PUT', actor);
        },
      }),
    ),
    route({
      method: 'POST',
      path: '/api/v1/review',
      summary: 'Reviews a workers.properties of up to 5 MB, and keeps nothing of it',
      role: 'viewer',
      body: fileReviewRequestSchema,
      bodyLimit: 1.5 * MAX_REVIEW_BYTES,
      reply: fileReviewSchema,
      handle({ body: { text, base64 = '' } }) {
        try {
          return reviewFile(text === undefined ? Buffer.from(base64, 'base64') : Buffer.from(text));
        } catch (error) {
          throw error instanceof TooLarge
            ? new ApiError(413, 'too_large', `The file was not reviewed. ${error.message}`)
            : error;
        }
      },
    }),
  ];
}
