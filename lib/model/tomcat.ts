import { z } from 'zod';
import { problemSchema } from './state';

/** What a node's Tomcat manager says. A null is something that its roles do not let us see. */
export const tomcatSchema = z.object({
  error: problemSchema.nullable(),
  updatedAt: z.string().nullable(),
  jvmRoute: z.string().nullable().describe('Empty when Tomcat has none'),
  ajpConnectors: z
    .array(
      z.object({
        port: z.number(),
        packetSize: z.number(),
        idleTimeoutMs: z.number().describe('-1 for never'),
      }),
    )
    .nullable(),
});

export type Tomcat = z.infer<typeof tomcatSchema>;
