import { once } from 'node:events';
import { type Server, createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SetupError, messageOf, problemOf } from '@/lib/server/base/errors';

export async function listen(host: string, port: number): Promise<{ server: Server; origin: string }> {
  const server = createServer({ keepAliveTimeout: 65_000, requestTimeout: 30_000, headersTimeout: 15_000 });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const reasons: Record<string, string> = {
      EADDRINUSE: `Port ${port} on ${host} is taken, perhaps by another Steelyard. Stop that, or choose another with --port.`,
      EACCES: `This user may not listen on port ${port}. Choose one above 1023 with --port.`,
      EADDRNOTAVAIL: `${host} is not an address of this machine. Check --host.`,
    };
    throw new SetupError(
      reasons[problemOf(error).code] ?? `Cannot listen on ${host}:${port}: ${messageOf(error)}.`,
    );
  }
  return {
    server,
    origin: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
  };
}
