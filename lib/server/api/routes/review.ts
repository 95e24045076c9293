import { z } from 'zod';
import { MAX_REVIEW_BYTES, TooLargeError } from '@/lib/model/directives';
import { type Review, fileReviewRequestSchema, fileReviewSchema, reviewSchema } from '@/lib/model/review';
import type { Actor } from '@/lib/model/session';
import { reviewFile } from '@/lib/review/file';
import { assertMayChange } from '@/lib/server/accounts/grants';
import { jsonBody, jsonReply, nameParam, route, router } from '@/lib/server/api/route';
import { ApiError } from '@/lib/server/base/errors';
import type { Fleet } from '@/lib/server/fleet/fleet';
import type { Reviewer } from '@/lib/server/watch/review/reviewer';

const findingParam = nameParam.extend({ finding: z.string() });

export interface ReviewRouteDeps {
  fleet: Fleet;
  reviewer: Reviewer;
}

export function reviewRoutes({ fleet, reviewer }: ReviewRouteDeps) {
  function setDismissed(
    { name, finding }: z.infer<typeof findingParam>,
    dismissed: boolean,
    actor: Actor,
  ): Promise<Review> {
    const poller = fleet.require(name);
    assertMayChange(actor, poller.state);
    return reviewer.setDismissed(poller, finding, dismissed, actor);
  }

  return router()
    .openapi(
      route({
        method: 'get',
        path: '/api/v1/review/{name}',
        summary: 'What is wrong with a front end’s configuration, and what has changed since it started',
        role: 'viewer',
        request: { params: nameParam },
        responses: jsonReply(reviewSchema),
      }),
      async (c) => c.json(await reviewer.review(fleet.require(c.req.valid('param').name)), 200),
    )
    .openapi(
      route({
        method: 'put',
        path: '/api/v1/review/{name}/dismissed/{finding}',
        summary: 'Dismisses a finding',
        role: 'operator',
        request: { params: findingParam },
        responses: jsonReply(reviewSchema),
      }),
      async (c) => c.json(await setDismissed(c.req.valid('param'), true, c.var.actor), 200),
    )
    .openapi(
      route({
        method: 'delete',
        path: '/api/v1/review/{name}/dismissed/{finding}',
        summary: 'Brings a dismissed finding back',
        role: 'operator',
        request: { params: findingParam },
        responses: jsonReply(reviewSchema),
      }),
      async (c) => c.json(await setDismissed(c.req.valid('param'), false, c.var.actor), 200),
    )
    .openapi(
      route({
        method: 'post',
        path: '/api/v1/review',
        summary: 'Reviews a workers.properties of up to 5 MB, and keeps nothing of it',
        role: 'viewer',
        request: { body: jsonBody(fileReviewRequestSchema) },
        maxBodyBytes: 1.5 * MAX_REVIEW_BYTES,
        responses: jsonReply(fileReviewSchema),
      }),
      (c) => {
        const { text, base64 = '' } = c.req.valid('json');
        try {
          return c.json(
            reviewFile(text === undefined ? Buffer.from(base64, 'base64') : Buffer.from(text)),
            200,
          );
        } catch (error) {
          throw error instanceof TooLargeError
            ? new ApiError(413, 'too_large', `The file was not reviewed. ${error.message}`)
            : error;
        }
      },
    );
}
