import { z } from 'zod';
import { KIND_IDS, RATINGS } from './constants';
import { problemSchema } from './state';

const text = z.string().trim().min(1).max(1024).optional();

export const connectRequestSchema = z.strictObject({
  url: z.string().max(4096),
  name: text,
  group: text,
  username: text,
  password: z.string().min(1).max(1024).optional(),
  hostHeader: text,
  readOnly: z.boolean().optional(),
  tls: z
    .strictObject({ ca: text, cert: text, key: text, verify: z.boolean().optional() })
    .optional()
    .describe('Paths of PEM files on the machine that runs Steelyard'),
});

/** What a control URL turned out to be: parsed results only, never a raw reply. */
export const checkResultSchema = z.object({
  name: z.string(),
  url: z.string(),
  error: problemSchema.nullable(),
  found: z
    .object({
      kind: z.enum(KIND_IDS),
      software: z.string(),
      readOnly: z.string().nullable(),
      persists: z.boolean().nullable(),
      balancers: z.array(
        z.object({
          name: z.string(),
          rating: z.enum(RATINGS),
          members: z.number(),
          readOnly: z.string().nullable(),
        }),
      ),
      workers: z.number(),
    })
    .nullable(),
});

export const savedSchema = z.object({ name: z.string(), file: z.string() });

export const configStatusSchema = z.object({
  file: z.string().nullable(),
  error: problemSchema
    .nullable()
    .describe('Why the latest edit was not taken; the last good configuration runs on'),
  warnings: z
    .array(z.string())
    .describe('Lines that have no effect, such as a floor for an unknown balancer'),
});

export const startupSchema = z.object({
  entries: z.array(z.object({ name: z.string(), value: z.string(), masked: z.boolean() })),
});

export const demoSchema = z.object({
  backends: z.array(z.object({ name: z.string(), crashed: z.boolean() })),
});

export const demoReloadSchema = demoSchema.extend({
  requestedAt: z
    .string()
    .describe('As `from` for the events, it gives what Steelyard has seen of the reload'),
});

export type ConnectRequest = z.infer<typeof connectRequestSchema>;
export type CheckResult = z.infer<typeof checkResultSchema>;
export type ConfigStatus = z.infer<typeof configStatusSchema>;
export type DemoStatus = z.infer<typeof demoSchema>;
