import { type Logger, destination, pino, stdTimeFunctions } from 'pino';

export type { Logger };

/** JSON lines on standard error. Callers pass names and messages, never an endpoint or a request. */
export function createLog(level: string): Logger {
  const output = destination({ fd: 2, sync: true, maxLength: 1 << 20 });
  // Write errors are ignored, so that a full disk or a closed pipe does not crash the server.
  output.on('error', () => undefined);
  return pino(
    {
      level,
      base: null,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    output,
  );
}
